PYTHON ?= python3
BIN := .venv/bin
# The pins are complete, so pip has nothing to resolve. It would compile on one core, libraries' tests and all.
INSTALL := $(BIN)/python -m pip install --quiet --no-deps --no-compile
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib >/dev/null 2>&1 || true
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder
PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet

.PHONY: demo setup test quick lint bench docs catalogues pins

demo: .venv/.for-users
	@echo "Screening the example city. The first run also compiles the kernels."
	@$(BIN)/hazscreen demo

.venv/.for-users: requirements.txt pyproject.toml
	@echo "[1/3] Making .venv"
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "[2/3] Installing hazscreen and its libraries. This takes longest."
	@$(INSTALL) -r requirements.txt -e .
	@echo "[3/3] Compiling them, so that commands start quickly"
	@$(COMPILE)
	@touch $@

.venv/.for-developers: .venv/.for-users requirements-dev.txt
	@echo "Adding the tools for tests, linting and benchmarks"
	@$(INSTALL) -r requirements-dev.txt
	@$(COMPILE)
	@touch $@

setup: .venv/.for-developers

test: setup
	$(PYTEST)

quick: setup
	$(PYTEST) -m quick

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo --no-cache
	$(BIN)/pyright

# All of them, or some, as in `make bench ONLY="spatial indices"`. See docs/figures.md.
bench: setup
	$(BIN)/python benchmarks/every.py $(ONLY)

# Rewrites the parts of docs/ that derive from the column and setting declarations.
docs: setup
	$(BIN)/python scripts/write_docs.py

# Brings data/languages/*.po up to date with the messages. `make catalogues NEW=fr` starts another language.
catalogues: setup
	$(BIN)/python scripts/catalogues.py $(NEW)

# Needs uv.
pins:
	$(PIN) -o requirements.txt
	$(PIN) --extra dev -c requirements.txt -o requirements-dev.txt
