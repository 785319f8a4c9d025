- id: gsed-py
  name: gsed-py
  description: Run a sed script over the staged files, in place. Give the script in `args`.
  entry: gsed-py-pre-commit --in-place --skip-unchanged
  args: [--expression=]  # A script that changes nothing. Your `args` replace it.
  language: python
  types: [text]
  # At the stages that are left out, the file can be the commit message.
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0

- id: gsed-py-lint
  name: gsed-py --lint
  description: List the likely mistakes in the staged sed scripts.
  entry: gsed-py-pre-commit --lint
  language: python
  files: \.sed$
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
