PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test lint openapi benchmark paper studies

run: .venv/.installed
	$(BIN)/commonwatt serve

test: .venv/.dev
	$(BIN)/pytest -q

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

openapi: .venv/.installed
	$(BIN)/python openapi/generate.py

benchmark: .venv/.dev
	$(BIN)/python -m benchmarks.speed $(DATA)
	$(BIN)/python -m benchmarks.through_day

paper: .venv/.dev
	$(BIN)/python -m benchmarks.paper.figures

studies: .venv/.dev
	$(BIN)/python -m benchmarks.forecast $(DATA)
	$(BIN)/python -m benchmarks.sharing_keys $(DATA)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/.installed
