# `make run` and `make test` set up .venv first, from wheels alone: no C compiler is needed.

PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary :all: --editable

.PHONY: run test lint bench

run: .venv/run.stamp
	$(BIN)/lotraj solve missions/heo25-fuel.yaml

test: .venv/test.stamp
	$(BIN)/python -m pytest

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy lotraj benchmarks
	$(BIN)/lint-imports

bench: .venv/run.stamp
	$(BIN)/python -m benchmarks.shooting
	$(BIN)/python -m benchmarks.processes
	$(BIN)/python -m benchmarks.gradient

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

# One rule for each optional group of dependencies in pyproject.toml.
.venv/test.stamp .venv/lint.stamp: .venv/%.stamp: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
