# Each target sets up .venv first. `make test PYTHON=python3.12 VENV=.venv312` tries another Python.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
QUICK = tests/plant tests/reliability tests/classify tests/release/test_pin.py tests/assessment/test_verdict_fields.py \
	tests/assessment/test_as_operated.py tests/assessment/test_intervals.py

.PHONY: demo dashboard test quick lint

demo: $(VENV)/installed
	$(BIN)/followup demo

dashboard: followup-demo/followup.db $(VENV)/installed
	$(BIN)/followup dashboard --db $<

followup-demo/followup.db:
	$(MAKE) demo

# Many tests start a process, and where Python keeps no bytecode, each would compile the source again.
test: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q followup dashboards migrations
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

quick: $(VENV)/installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal $(QUICK)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
