- id: stepcheck
  name: stepcheck
  description: Find formula typos in LaTeX, Markdown and notebooks.
  entry: stepcheck check
  language: python
  files: '(?i)\.(tex|md|markdown|qmd|ipynb)$'
  # stepcheck runs its own workers, and counts the links of all the files in one line.
  require_serial: true
