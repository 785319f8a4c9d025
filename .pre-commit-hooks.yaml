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

- id: gsed-py-check
  name: gsed-py-check
  description: Check the sed calls in shell scripts, Makefiles, Dockerfiles, workflows and .sed files.
  entry: gsed-py-check
  language: python
  # The extra `check`.
  additional_dependencies: ["tree-sitter>=0.25", "tree-sitter-bash>=0.25,<0.26", "PyYAML>=6"]
  types: [text]
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
  require_serial: true  # A .sed file takes its options from the calls in other files.
