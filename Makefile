PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks docs

run: .venv/installed
	$(BIN)/headrace serve

test: .venv/installed-dev
	sh scripts/system-packages.sh
	$(BIN)/headrace prepare
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-dev
	sh scripts/system-packages.sh
	$(BIN)/pip install -q -c constraints.txt -e ".[benchmarks]"
	$(BIN)/python -m benchmarks

docs: .venv/installed-dev
	$(BIN)/python scripts/generate_docs.py
	HEADRACE_PICTURES=1 $(BIN)/pytest -q tests/browser/test_whole_jobs.py -k pelton

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install -q -c constraints.txt -e ".[dev]"
	touch $@
