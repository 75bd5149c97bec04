PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: audit test lint

audit: $(VENV)/installed
	@$(BIN)/stepcheck audit

test: $(VENV)/installed-test
	$(BIN)/pytest -n 2 -q

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
