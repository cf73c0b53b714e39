PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

# The arrays are small, so threads inside NumPy would only compete with the test workers.
export OMP_NUM_THREADS ?= 1

.PHONY: book test lint lab refresh bench clean

book: $(READY)
	rm -rf _build
	$(BIN)/jupyter-book build . -W -n --keep-going

test: $(READY)
	$(BIN)/pytest -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter-lab chapters

refresh: $(READY)
	$(BIN)/python chapters/_ext/refresh.py $(NOTEBOOKS)

bench: $(READY)
	$(BIN)/python -m pip install -q -r benchmarks/requirements.txt
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf _build $(VENV)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: set PYTHON")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps --no-build-isolation -e .
	touch $@
