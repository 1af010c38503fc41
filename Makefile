PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint profiles

demo: .venv/.product
	$(BIN)/python tools/demo.py demo

test: .venv/.development
	$(BIN)/python -m pytest -q -n 2 --dist loadfile

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

profiles: .venv/.product
	$(BIN)/python tools/build_profiles.py

.venv/.product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.development: .venv/.product
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@
