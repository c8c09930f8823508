# Each target first makes its own environment in .venv, from the pins in requirements.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=2 --dist=loadfile
# Only lint and format need Node. npx keeps Biome in its own cache, outside this folder.
BIOME := npx --yes @biomejs/biome@2.6.9

# Packages are compiled to bytecode as they are used, which is quicker than all of them at install.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run check test lint format docs benchmarks requirements

run: $(VENV)/runnable
	$(BIN)/python app.py $(ARGS)

# The tests to run while working: all but the browser's and those marked slow.
check: $(VENV)/installed
	$(PYTEST) --ignore=tests/browser -m "not slow" $(ARGS)

test: $(VENV)/installed
	$(PYTEST) $(ARGS)

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	@command -v npx >/dev/null || { echo "Linting the scripts needs npx: install Node.js and npm."; exit 1; }
	$(BIOME) check --error-on-warnings

format: $(VENV)/installed
	$(BIN)/ruff format .
	$(BIOME) check --write

# The manual as a site that works offline. It runs the notebooks, and fails at a broken link.
docs: $(VENV)/installed
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

benchmarks: $(VENV)/installed
	$(BIN)/python -m benchmarks $(ARGS)

# Needs uv. The pins hold for every platform, and for Python 3.11 and newer.
requirements:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

# Running needs a third of the pinned packages. The rest are for tests, linters and the manual.
$(VENV)/runnable: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Inflation Lab needs Python 3.11 or newer; name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@$(BIN)/python -c 'import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*project["dependencies"], sep="\n")' > $@.txt
	$(INSTALL) --constraint requirements.txt --requirement $@.txt
	@touch $@

$(VENV)/installed: $(VENV)/runnable
	$(INSTALL) --requirement requirements.txt
	@touch $@
