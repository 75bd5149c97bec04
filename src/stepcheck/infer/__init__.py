"""From premises and a conclusion to claims for the judge."""
