"""The rules, by subject. Each proposes a result and says what the judge must confirm."""
