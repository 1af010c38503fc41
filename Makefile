PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all test-lowest test-newest wheels lint profiles

demo: .venv/.product
	$(BIN)/python tools/demo.py demo

test: .venv/.development
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow"

test-all: .venv/.development
	$(BIN)/python -m pytest -q -n 2 --dist loadfile

# Tests that between them use every dependency, each at its lowest allowed version.
LOWEST := test_installing or integer_pixels or test_transform or test_metadata or tiff_layout \
	or (damaged_files and tif) or negative_numbers or report_stands_alone or spectra_match or noise_is_smoothed \
	or depth_and_alpha or turning_mirroring or every_lab or end_marker \
	or cannot_be_converted or inflate_past or wait_on_disk or 2000_keeps or test_what_devices_save or a_standard_is_met \
	or filled_field or among_pictures or strangers_are or real_server or test_binding

test-lowest: .venv/lowest/.installed
	.venv/lowest/bin/python -m pytest -q -n 2 -k "$(LOWEST)"

# The newest Python, from conda-forge, with the newest dependencies. The ICC's validator has no wheel for it.
test-newest: .venv/newest/.installed
	.venv/newest/bin/python -m pytest -q -n 2 --dist loadfile -m "not slow and not iccdev"

wheels: .venv/.product
	$(BIN)/python tools/check_wheels.py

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

.venv/lowest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) tools/lowest.py > $(@D)/pins.txt
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -c $(@D)/pins.txt -e . \
		hypothesis pdf_oxide pytest pytest-xdist
	touch $@

.venv/newest/.installed: pyproject.toml
	micromamba create --quiet --yes --prefix $(abspath $(@D)) --override-channels --channel conda-forge python=3.14 pip
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -e ".[dev]"
	touch $@
