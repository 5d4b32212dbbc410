PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
MEASURE := OPENBLAS_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python

.PHONY: demo test pytest test-systemd lint bench accuracy figures radius

demo: $(VENV)/.has-home
	$(BIN)/footfall demo

# Side by side, as mypy alone would leave a core idle.
test: $(VENV)/.has-dev
	$(MAKE) --no-print-directory --jobs 2 lint pytest

pytest: $(VENV)/.has-dev
	$(BIN)/python -m compileall -q drivers daemon tools  # for the hundreds of commands that tests start
	$(BIN)/pytest -n 4 --dist worksteal  # half of the time is spent waiting on real time

# Needs root, and a package index for the wheels. The first test also waits for the install.
test-systemd: $(VENV)/.has-dev
	$(BIN)/pytest tests/systemd -rfEs --timeout 900

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: $(VENV)/.has-bench
	$(MEASURE) bench/speed.py $(PARTS)

accuracy: $(VENV)/.has-home
	$(MEASURE) bench/days.py
	$(MEASURE) bench/accuracy.py
	$(MEASURE) bench/occupancy.py
	$(MEASURE) bench/walking.py
	$(MEASURE) bench/weeks.py
	$(MEASURE) bench/trends.py
	$(MEASURE) bench/trial.py
	$(MEASURE) bench/hardware.py
	$(MEASURE) bench/storeys.py

figures: $(VENV)/.has-dev
	$(MEASURE) bench/figures.py
	$(MEASURE) bench/stage_figures.py
	$(MEASURE) bench/screenshots.py

radius: $(VENV)/.has-home
	$(MEASURE) bench/fit_radius.py

$(VENV)/.has-%: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
