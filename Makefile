PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-all manual docs lint types

run: $(VENV)/installed
	$(BIN)/fairk compare

test: $(VENV)/installed-dev
	$(BIN)/pytest -q -n 2

# With the slow tests too.
test-all: $(VENV)/installed-dev
	$(BIN)/pytest -q -n 2 -m "not manual"

# The examples in the README and docs/, and the notebooks.
manual: $(VENV)/installed-dev
	$(BIN)/pytest -q -n 2 --dist load -m manual tests/test_manual.py

# The site: open build/site/index.html.
docs: $(VENV)/installed-docs
	$(BIN)/sphinx-build -q -W -E -c docs -d build/doctrees . build/site
	cp build/site/README.html build/site/index.html

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs the four source folders assembled into one package.
types: $(VENV)/installed-dev
	@tree=$$(mktemp -d) && trap 'rm -rf "$$tree"' EXIT && \
	cp -R interface "$$tree/fairk" && cp -R theory baselines verify "$$tree/fairk" && \
	cd "$$tree" && "$(abspath $(BIN))/mypy" --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" -p fairk

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ $(VENV)/installed

$(VENV)/installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[docs]"
	touch $@ $(VENV)/installed
