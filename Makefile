# Each target sets up what it needs. `make help` lists them.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST = $(BIN)/python -m pytest --quiet --numprocesses=auto --dist=worksteal
ENGINE_TESTS = tests/blocks tests/parallel tests/pattern testsuite/test_cases.py \
	testsuite/test_listing.py testsuite/test_patterns.py testsuite/test_resources.py \
	-k 'not test_cases or (blocks and not tiny) or bulk or growth or hangs or losses'
BENCH_VENV = build/bench/plain
FAST_BENCH_VENV = build/bench/fast

CASES ?= 20000
SEED ?= $(shell date +%s)
LOCALE ?= C.UTF-8

.PHONY: help demo test coverage test-musl test-windows test-fast test-all wheels
.PHONY: kills listing patterns lint format
.PHONY: record check-gnu fuzz bench man dist

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-13s %s\n", $$1, $$2 }' Makefile

demo: $(VENV)/.has-command ## Edit a scratch file in place, and show the result
	@rm -rf build/demo && mkdir -p build/demo
	@printf '%s\n' 'host = localhost' 'port = 8080' '# debug = on' >build/demo/app.conf
	@cd build/demo && PATH="$(abspath $(BIN)):$$PATH" && \
	show() { printf '\n$$ %s\n' "$$1"; eval "$$1"; } && \
	show "cat app.conf" && \
	show "gsed-py -E -i.bak 's/^# //; s/8080/443/; s/^(\w+) = /\U\1=/' app.conf" && \
	show "cat app.conf" && \
	show "ls"

test: $(VENV)/.has-test ## Run all tests (ARGS= goes to pytest)
	$(PYTEST) $(ARGS)

coverage: $(VENV)/.has-test ## Run them with branch coverage, of subprocesses too
	$(PYTEST) --cov $(ARGS)

test-fast: ## Run the tests that the [fast] extra can change, in an environment of its own
	$(MAKE) test VENV=build/venv-fast EXTRAS=,fast ARGS="$(ENGINE_TESTS) $(ARGS)"

test-musl: $(VENV)/.has-test ## Install and test on a musl Python (MUSL_PYTHON=)
	$(BIN)/python -m testsuite.ports musl '$(MUSL_PYTHON)' $(ARGS)

test-windows: $(VENV)/.has-test ## Install and test on a Windows Python, under Wine (WINDOWS_PYTHON=)
	$(BIN)/python -m testsuite.ports windows '$(WINDOWS_PYTHON)' $(ARGS)

test-all: ## Run all tests on each installed Python from 3.11 on
	@set -e; pythons=$$($(PYTHON) -m testsuite.pythons); \
	echo "$$pythons" | while read -r version python; do \
		echo "Python $$version"; \
		$(MAKE) test PYTHON="$$python" VENV=build/venv-$$version </dev/null; \
	done

kills: $(VENV)/.has-test ## Kill a thousand in-place edits at random moments
	GSED_PY_KILLS=1000 $(BIN)/python -m pytest tests/atomic/test_command.py

listing: $(VENV)/.has-test ## Compare every short script with GNU sed, and on every path (ARGS=)
	$(BIN)/python -m testsuite.listing $(ARGS)

patterns: $(VENV)/.has-test ## Hold every engine to the plain path (CASES=, SEED=, ARGS=)
	$(BIN)/python -m testsuite.patterns --count $(CASES) --seed $(SEED) $(ARGS)

lint: $(VENV)/.has-lint ## Check style, formatting and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --platform linux
	$(BIN)/mypy --platform darwin
	$(BIN)/mypy --platform win32

format: $(VENV)/.has-lint ## Format the code and sort its imports
	$(BIN)/ruff check --select I --fix
	$(BIN)/ruff format

record: ## Store GNU sed 4.9's result for each case (ARGS= names topics)
	$(PYTHON) -m testsuite.record $(ARGS)

check-gnu: ## Check the stored results against GNU sed 4.9
	$(PYTHON) -m testsuite.record --check $(ARGS)

fuzz: $(VENV)/.has-command ## Compare random cases with GNU sed (CASES=, SEED=, ARGS=)
	$(BIN)/python -m testsuite.fuzz --cases $(CASES) --seed $(SEED) $(ARGS)

bench: $(BENCH_VENV)/bin/python $(FAST_BENCH_VENV)/bin/python ## Time both kinds of install beside GNU sed (SEDS=, LOCALE=, ARGS=)
	rm -rf build/bench/wheel
	$(BENCH_VENV)/bin/python -m pip wheel --quiet --no-deps --wheel-dir build/bench/wheel .
	$(BENCH_VENV)/bin/python -m pip uninstall --quiet --yes gsed-py 2>/dev/null
	$(BENCH_VENV)/bin/python -m pip install --quiet build/bench/wheel/*.whl
	$(FAST_BENCH_VENV)/bin/python -m pip uninstall --quiet --yes gsed-py 2>/dev/null
	$(FAST_BENCH_VENV)/bin/python -m pip install --quiet "$$(echo build/bench/wheel/*.whl)[fast]"
	$(BENCH_VENV)/bin/python -m testsuite.bench --fast $(FAST_BENCH_VENV)/bin/gsed-py \
		--locale $(LOCALE) $(SEDS:%=--sed %) $(ARGS)

man: $(VENV)/.has-command ## Make docs/gsed-py.1 from the option table
	$(BIN)/python -m testsuite.man_page >docs/gsed-py.1

dist: $(VENV)/.has-build ## Build the wheel and the source archive in dist/
	rm -rf dist
	$(BIN)/python -m hatchling build

wheels: dist ## Check that the one wheel installs on each system with no compiler
	$(BIN)/python -m testsuite.wheels

$(BIN)/python $(BENCH_VENV)/bin/python $(FAST_BENCH_VENV)/bin/python:
	$(PYTHON) -m venv $(@:/bin/python=)

$(VENV)/.has-command: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.has-build: | $(BIN)/python
	$(INSTALL) hatchling
	@touch $@

$(VENV)/.has-test: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[test$(EXTRAS)]'
	@touch $@

$(VENV)/.has-lint: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[lint]'
	@touch $@
