PYTHON ?= python3
BIN := .venv/bin

export DO_NOT_TRACK := 1
export PREFECT_SERVER_ANALYTICS_ENABLED := false

.PHONY: run test test-slow lint lint-scripts docs bench scoreboard constraints

run: .venv/.installed
	$(BIN)/rtflow run demo

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-slow: .venv/.installed-dev
	$(BIN)/pytest -m slow

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The report's scripts share one scope in the page, so they are checked as one file.
lint-scripts: .venv/biome/bin/biome
	mkdir -p build
	cat rtcore/report/templates/*.js > build/scripts.js
	.venv/biome/bin/biome lint --error-on-warnings build/scripts.js

docs: .venv/.installed-dev
	$(BIN)/sphinx-build --fresh-env --fail-on-warning --quiet docs build/docs

# make bench ARGS="sweep backfill --india FILE"
bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

# make scoreboard ARGS="covid flu --record"
scoreboard: .venv/.installed-dev
	$(BIN)/python -m benchmarks.scoreboard $(ARGS)

# Needs uv.
constraints:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -o constraints.txt

.venv/biome/bin/biome: | $(BIN)/python
	micromamba create --yes --quiet --prefix "$(CURDIR)/.venv/biome" --channel conda-forge biome=2.4

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rtflow needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing rtflow into .venv. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing rtflow and its development tools into .venv. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/.installed
