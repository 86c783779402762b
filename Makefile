PYTHON ?= python3
PIP_FLAGS ?=
BIN := .venv/bin
LINT_JS := scripts/lint-js
NODE_BIN := $(LINT_JS)/node_modules/.bin

.PHONY: run test tools system-packages lint lint-js benchmarks docs

run: .venv/installed
	$(BIN)/headrace serve

# The tests start Python many times, so let it keep its bytecode.
test: export PYTHONDONTWRITEBYTECODE =
test: .venv/installed-dev system-packages
	$(BIN)/headrace prepare
	$(BIN)/pytest -n 2 --dist worksteal

tools: .venv/installed-dev $(LINT_JS)/node_modules/installed

system-packages:
	sh scripts/system-packages.sh

lint: tools lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js: $(LINT_JS)/node_modules/installed
	$(NODE_BIN)/eslint --config $(LINT_JS)/eslint.config.mjs assets
	$(NODE_BIN)/tsc --project $(LINT_JS)

benchmarks: .venv/installed-dev system-packages
	$(BIN)/pip install -q -c constraints.txt -e ".[benchmarks]"
	$(BIN)/python -m benchmarks

docs: .venv/installed-dev
	$(BIN)/python scripts/generate_docs.py
	HEADRACE_PICTURES=1 $(BIN)/pytest -q tests/browser/test_whole_jobs.py -k pelton

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q $(PIP_FLAGS) -c constraints.txt -e ".[dev]"
	touch .venv/installed $@

$(LINT_JS)/node_modules/installed: $(LINT_JS)/package.json $(LINT_JS)/package-lock.json
	@command -v npm >/dev/null || { echo "Linting needs Node.js 18.18 or later, with npm." >&2; exit 1; }
	cd $(LINT_JS) && npm ci --ignore-scripts --no-audit --no-fund
	touch $@
