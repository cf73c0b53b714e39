PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
SITE := _build/html/lite/jupyter-lite.json
PORT ?= 8000

# The arrays are small, so threads inside NumPy would only compete with the test workers.
export OMP_NUM_THREADS ?= 1

.PHONY: book pdf serve test test-browser lint lab refresh bench clean

book: $(READY)
	@$(BIN)/python chapters/_ext/runtime.py
	rm -rf _build
	$(BIN)/jupyter-book build . -W -n --keep-going

# The site as it stands, built if there is none. JupyterLite is written last.
$(SITE): | $(READY)
	$(MAKE) book

pdf: $(SITE)
	PYTHONPATH=chapters/_ext $(BIN)/python -m pdf_book

serve: $(SITE)
	$(BIN)/python -u -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

test: $(READY)
	$(BIN)/pytest -n 2

test-browser: $(SITE)
	$(BIN)/pytest -n 2 --dist load tests/book/pyodide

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
