# `make run` and `make test` set up .venv first, from wheels alone: no C compiler is needed.

PYTHON ?= python3
BIN := .venv/bin
PEERS := build/peers
PIP := pip install --quiet --disable-pip-version-check --only-binary :all:
INSTALL := $(BIN)/python -m $(PIP) --editable
# pip leaves an editable package without bytecode, and where Python may write none, each run would compile it again.
BYTECODE := $(BIN)/python -m compileall -q lotraj

.PHONY: run test lint bench campaign

run: .venv/run.stamp
	$(BIN)/lotraj solve missions/heo25-fuel.yaml

test: .venv/test.stamp
	$(BIN)/python -m pytest

# mypy reads the types of Dask, which comes with the tests.
lint: .venv/lint.stamp .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy lotraj benchmarks
	$(BIN)/lint-imports

# Every benchmark runs, even after one has missed its target.
bench: .venv/run.stamp $(PEERS)/stamp
	$(BYTECODE)
	@status=0; for benchmark in shooting processes forces gradient studies "peers $(PEERS)/bin/python"; do \
		echo "== $$benchmark"; $(BIN)/python -m benchmarks.$$benchmark || status=1; done; exit $$status

campaign: .venv/run.stamp
	$(BIN)/python -m benchmarks.campaign $(CAMPAIGN)

$(PEERS)/stamp: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m $(PIP) --requirement $<
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	$(BYTECODE)
	touch $@

# One rule for each optional group of dependencies in pyproject.toml.
.venv/test.stamp .venv/lint.stamp: .venv/%.stamp: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	$(BYTECODE)
	touch $@
