# make sweep LOC=ethiopia [MODEL=...] [CONFIG=...] [ARGS="..."]
# Several locations: LOC=ethiopia,nigeria. A name of several words: LOC=burkina_faso.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

comma := ,
quoted = '$(subst ','\'',$(1))'

.PHONY: sweep test test-slow test-slurm lint bench docs

sweep: $(VENV)/installed
	@$(BIN)/sweep run $(if $(CONFIG),$(call quoted,$(CONFIG))) \
	  $(foreach each,$(subst $(comma), ,$(LOC)),--location $(call quoted,$(each))) \
	  $(if $(MODEL),--model $(call quoted,$(MODEL))) --report $(ARGS)

test: $(VENV)/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 $(ARGS)

# Killed runs, a browser, other processors and the manual's examples. Needs Chromium.
test-slow: $(VENV)/installed-dev
	$(BIN)/pytest -q -n 2 -m slow $(ARGS)

# Needs root on Debian.
test-slurm: $(VENV)/installed-dev
	.ci/with-slurm $(BIN)/pytest -q -m slurm $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/installed-dev
	@$(BIN)/python -m benchmarks $(ARGS)

docs: $(VENV)/installed-dev
	$(BIN)/python -m tests.reference_page

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "draw-sweeper needs Python 3.11 or later. Name one: make PYTHON=python3.11 ...")'
	@$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into $(VENV). This takes a few minutes, once." >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable . >&2
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]' >&2
	@touch $(VENV)/installed $@
