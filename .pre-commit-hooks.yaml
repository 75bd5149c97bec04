- id: stepcheck
  name: stepcheck
  description: Find formula typos in LaTeX, Markdown and notebooks.
  entry: stepcheck check --skip-empty
  language: python
  files: '(?i)\.(tex|ltx|latex|rnw|snw|md|markdown|mdown|mdx|qmd|rmd|myst|txt|ipynb)$'
  # stepcheck runs its own workers, and counts the links of all the files in one line.
  require_serial: true
