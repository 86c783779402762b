PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks docs

run: .venv/installed
	$(BIN)/headrace serve

test: .venv/installed-dev
	sh scripts/system-packages.sh
	$(BIN)/pytest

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

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install -q -c constraints.txt -e ".[dev]"
	touch $@
