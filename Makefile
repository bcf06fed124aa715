PYTHON ?= python3
BIN := .venv/bin
# The folder that `make app` opens.
DIR ?= netrisk-studies
# The oldest versions of our dependencies were not all built for newer Pythons.
OLDEST_PYTHON ?= python3.11
MINIMUMS_VENV ?= .venv-minimums

.PHONY: app demo papers test test-long test-minimums lint docs pins

demo: .venv/.installed
	$(BIN)/netrisk demo netrisk-demo

app: .venv/.installed-app
	$(BIN)/netrisk serve $(DIR)

papers: .venv/.installed
	$(BIN)/python -m benchmarks.papers

test: .venv/.installed-dev
	$(BIN)/pytest -n auto --dist loadgroup -m "not long"

test-long: .venv/.installed-dev
	$(BIN)/pytest -n auto --dist loadgroup -m long

test-minimums: $(MINIMUMS_VENV)/.installed
	NUMBA_CACHE_DIR=$(MINIMUMS_VENV)/numba $(MINIMUMS_VENV)/bin/python -m pytest @tests/minimums.txt

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/mkdocs build --strict

# Needs uv. OpenSees is pinned in pyproject.toml, as its builds differ by system.
pins:
	uv pip compile pyproject.toml --extra dev --extra omx --universal --python-version 3.11 --no-header --no-annotate -q -o pins.txt
	grep '^pytest==' pins.txt | uv pip compile pyproject.toml - --extra app --extra cluster --extra omx --resolution lowest-direct \
		--python-version 3.11 --no-header --no-annotate -q > pins-minimums.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml pins.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint pins.txt --editable .
	touch $@

.venv/.installed-app: pyproject.toml pins.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint pins.txt --editable ".[app]"
	touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml pins.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint pins.txt --editable ".[dev,opensees]"
	touch $@ .venv/.installed .venv/.installed-app

$(MINIMUMS_VENV)/.installed: pins-minimums.txt
	$(OLDEST_PYTHON) -m venv --clear $(MINIMUMS_VENV)
	$(MINIMUMS_VENV)/bin/python -m pip install --quiet --requirement pins-minimums.txt
	touch $@
