name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  # Everything, on a plain install. The stored results are those of GNU/Linux.
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14", "3.14t", "3.15"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/packages
      - run: make test
      - if: matrix.python == '3.11'
        run: make lint test-fast wheels

  alpine:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    container: python:3.13-alpine
    steps:
      - run: apk add --no-cache bash coreutils git patch perl
      - uses: actions/checkout@v5
      - run: python -m pip install --prefer-binary . pytest pytest-xdist hypothesis
      - run: python -m pytest --numprocesses=auto tests

  macos-and-windows:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        system: [macos-15, windows-2025]
        python: ["3.11", "3.14"]
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[check]" pytest pytest-xdist hypothesis
      - run: python -m pytest --numprocesses=auto tests
      - name: Edit a file from PowerShell, which splits -i.bak
        shell: pwsh
        run: |
          Set-Content app.conf 'port = 8080'
          gsed-py -i.bak -e 's/8080/443/' app.conf
          if ((Get-Content app.conf) -ne 'port = 443' -or -not (Test-Path app.conf.bak)) { exit 1 }
