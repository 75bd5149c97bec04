"""Check a mathematical derivation one step at a time."""
