# Each target installs what it needs into VENV on first use. It takes Python 3.11 or newer.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Wine's folder takes about 2 GB, and is built on first use. With no WINDOWS_TESTS, all of the core's tests run.
WINDOWS ?= build/windows
WINDOWS_TESTS ?=
PANDAS_3 := $(VENV)/pandas-3

.PHONY: demo test test-tools test-core test-oldest test-no-regex test-windows lint bench reference

demo: $(VENV)/.base
	$(BIN)/gisgas demo out
	$(BIN)/gisgas sheets out/chunsky.gpkg -o out/sheets
	$(BIN)/gisgas report out/chunsky.gpkg -o out/note.docx

test: test-core
	$(MAKE) --jobs 2 --output-sync --no-print-directory test-qgis test-oldest test-no-regex

test-tools:
	scripts/test_tools.sh
	scripts/qgis_venv.sh $(QGIS_VENV) --version

test-core: $(VENV)/.dev test-tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto

# The engineering core again, on the oldest libraries that it supports.
test-oldest:
	scripts/qgis_venv.sh $(QGIS_VENV) -m pytest tests/network tests/hydraulics/test_cascade.py \
		tests/hydraulics/test_offtakes.py tests/demand tests/cli/test_run.py tests/scenarios/test_changes.py \
		tests/layout/test_random_towns.py

# Reading and import again, on the pandas and pyarrow of QGIS for Windows.
test-no-regex: $(VENV)/.dev $(PANDAS_3)/.complete
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=$(abspath scripts/without_regex):$(abspath $(PANDAS_3)) $(BIN)/python -m pytest \
		tests/io/importing tests/io/test_reader.py tests/io/test_table_file.py tests/api/test_importing.py \
		tests/metering tests/model/test_values.py tests/model/test_validation.py --ignore tests/io/importing/test_postgis.py

test-windows:
	scripts/wine_python.sh $(WINDOWS) -m pytest $(WINDOWS_TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(BENCH)

reference: $(VENV)/.base
	$(BIN)/python scripts/write_reference.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.base

$(PANDAS_3)/.complete: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps --upgrade --target $(PANDAS_3) "pandas==3.0.*" "pyarrow==24.*"
	touch $@

include scripts/qgis.mk
