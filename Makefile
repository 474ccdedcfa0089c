PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint bench docs pins

setup: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@

demo: setup
	$(BIN)/hazscreen demo

test: setup
	$(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# All of them, or some, as in `make bench ONLY="spatial indices"`. See docs/figures.md.
bench: setup
	$(BIN)/python benchmarks/every.py $(ONLY)

# Rewrites the parts of docs/ that derive from the column and setting declarations.
docs: setup
	$(BIN)/python scripts/write_docs.py

# Needs uv.
pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.txt
