"""The script API: a paper's steps, the rules that derive them, and their checking."""
