# make sweep LOC=ethiopia [MODEL=...] [CONFIG=...] [ARGS="..."]
# make plan LOC=tanzania [BUDGET=25e6] [CONFIG=...] [ARGS="..."]
# Several locations: LOC=ethiopia,nigeria. A name of several words: LOC=burkina_faso.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

comma := ,
quoted = '$(subst ','\'',$(1))'

PIP_FLAGS = --quiet --disable-pip-version-check --constraint requirements.lock
NO_PIP = { echo "This Python has no pip. On Debian or Ubuntu: sudo apt install python3-venv"; false; }
PIP = { { $(BIN)/python -m ensurepip || $(NO_PIP); } && $(BIN)/python -m pip install $(PIP_FLAGS) $(1); } >&2
# A sign of life, until the line of the recipe ends.
TICKING = (while sleep 3 >/dev/null 2>&1; do echo "Still installing." >&2; done) & trap "kill $$!" EXIT;
# uv is many times faster, but only pip knows a site's own package index.
install = $(TICKING) $(BIN)/uv pip install --quiet --python $(BIN)/python $(2) \
  --constraint requirements.lock --editable '$(1)' pip >&2 || $(call PIP,--editable '$(1)')
# Where Python may not cache bytecode, as in many containers, every command would compile the source.
COMPILE = -m compileall -qq sweep kernels || true

.PHONY: sweep plan planner test test-lowest test-newest test-slow test-slurm test-windows lint bench docs lock

PLACES = $(if $(CONFIG),$(call quoted,$(CONFIG))) \
  $(foreach each,$(subst $(comma), ,$(LOC)),--location $(call quoted,$(each)))

sweep: $(VENV)/installed
	@$(BIN)/sweep run $(PLACES) $(if $(MODEL),--model $(call quoted,$(MODEL))) --report $(ARGS)

# `value` keeps make from reading $25M as a variable.
plan: $(VENV)/installed
	@$(BIN)/sweep plan $(PLACES) $(if $(value BUDGET),--budget $(call quoted,$(value BUDGET))) $(ARGS)

# The planner for every country, beside the manual's pages, which link to it.
PLANNER ?= site/world-planner.html
planner: $(VENV)/installed
	@$(BIN)/sweep plan --location all --budget 1e9 --out results/world-planner.zarr --overwrite $(ARGS) >/dev/null
	@$(BIN)/sweep explore results/world-planner.zarr --out $(call quoted,$(PLANNER))

test: $(VENV)/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 $(ARGS)

# On the oldest version of each library that pyproject.toml allows.
test-lowest: $(VENV)-lowest/installed
	$(VENV)-lowest/bin/pytest -q -n auto --maxprocesses 4 $(ARGS)

# The tests that lean most on libraries, on the newest release of each, whatever the lock says.
test-newest: | $(BIN)/uv
	@$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(VENV)-newest
	@$(BIN)/uv pip install --quiet --python $(VENV)-newest --upgrade --editable '.[dev]'
	$(VENV)-newest/bin/pytest -q tests/kernels/test_jit.py tests/kernels/test_numerics.py \
	  tests/execution tests/store tests/inputs/test_readers.py tests/test_releases.py $(ARGS)

# Every country, the care kernel, killed runs, old stores, a browser and the manual's examples.
# Needs Chromium and Firefox.
test-slow: $(VENV)/installed-dev
	$(BIN)/pytest -q -n 2 -m slow $(ARGS)

# Needs root on Debian.
test-slurm: $(VENV)/installed-dev
	.ci/with-slurm $(BIN)/pytest -q -m slurm $(ARGS)

# With Windows' Python, under Wine. Needs micromamba, and on Debian either Wine or root.
test-windows: | $(BIN)/uv
	UV=$(BIN)/uv .ci/with-wine $(VENV)-windows -m pytest -q --tb=short -m windows \
	  tests/execution/test_windows.py $(ARGS)

# Needs Node and npm, for the pages' scripts.
lint: $(VENV)/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

bench: $(VENV)/installed-dev
	@$(BIN)/python -m benchmarks $(ARGS)

# Rewrites the pages that are made from the code, and builds the site into site/.
docs: $(VENV)/installed-dev
	@$(call install,.[docs])
	$(BIN)/python -m tests.manual.reference_page
	$(BIN)/python -m tests.manual.measured_pages
	$(BIN)/sphinx-build --quiet --fail-on-warning docs site
	@echo "Open site/index.html"

# Rewrites the lock file, keeping each version that is still allowed. ARGS=--upgrade takes the newest.
lock: | $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
	  --custom-compile-command "make lock" --output-file requirements.lock pyproject.toml $(ARGS)

node_modules/installed: package.json package-lock.json
	@npm ci --silent --ignore-scripts
	@touch $@

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "draw-sweeper needs Python 3.11 or later. Name one: make PYTHON=python3.11 ...")'
	@echo "Installing into $(VENV), once." >&2
	@$(PYTHON) -m venv --without-pip $(VENV)
	@$(TICKING) $(PYTHON) -m pip --python $(BIN)/python install $(PIP_FLAGS) uv >/dev/null 2>&1 \
	  || $(call PIP,uv)

$(VENV)/installed: pyproject.toml requirements.lock | $(BIN)/uv
	@$(call install,.,$(if $(PYTHONDONTWRITEBYTECODE),--compile-bytecode))
	@$(BIN)/python $(COMPILE)
	@touch $@

$(VENV)/installed-dev: pyproject.toml requirements.lock | $(BIN)/uv
	@$(call install,.[dev],--compile-bytecode)
	@$(BIN)/python $(COMPILE)
	@touch $(VENV)/installed $@

$(VENV)-lowest/installed: pyproject.toml | $(BIN)/uv
	@$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-lowest
	@$(BIN)/uv pip install --quiet --python $(VENV)-lowest --compile-bytecode \
	  --resolution lowest-direct --editable '.[dev]'
	@touch $@
