- id: gsed-py
  name: gsed-py
  description: Run a sed script over the staged files, in place. Give the script in `args`.
  entry: gsed-py --in-place --skip-unchanged
  # Without any script, the first file name would be taken for one. Your `args` replace this.
  args: [--expression=]
  language: python
  types: [text]
