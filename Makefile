PYTHON ?= python3
PY := .venv/bin/python

# The stamps are named after the dependencies, so nothing else triggers a new installation.
DEPENDENCIES := $(shell sed '/^\[tool\./,$$d' pyproject.toml | cat - constraints.txt | cksum | cut -d' ' -f1)
RUNTIME := .venv/installed-runtime-$(DEPENDENCIES)
DEV := .venv/installed-dev-$(DEPENDENCIES)
INSTALL := $(PY) -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# Paths reach the shell through the environment, which keeps spaces, quotes and dollar signs.
override SHEET := $(value SHEET)
override OUT := $(value OUT)
export SHEET OUT

.PHONY: help audit test lint schemas bench

help: ## List these commands
	@awk -F':.*## ' '/^[a-z]+:.*## / {printf "make %-8s %s\n", $$1, $$2}' Makefile

audit: $(RUNTIME) ## Audit SHEET=file [OUT=folder] [ARGS="options"]; without SHEET, the samples
ifeq ($(SHEET),)
	@for sheet in sample_data/*.csv; do \
		$(PY) -m auditpipe audit "$$sheet" --out "$${OUT:-reports}/$$(basename "$$sheet" .csv)" $(ARGS) || exit; \
		echo; \
	done
else
	@$(PY) -m auditpipe audit $${OUT:+--out "$$OUT"} $(ARGS) -- "$$SHEET"
endif

test: $(DEV) ## Run the tests
	$(PY) -m pytest $(ARGS)

lint: $(DEV) ## Check style and types
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

schemas: $(RUNTIME) ## Regenerate the contracts in schemas/
	$(PY) -m auditpipe.report.contracts schemas

bench: $(RUNTIME) ## Measure speed and memory, beside R where it is installed
	$(PY) -m benchmarks.speed $(ARGS)

$(PY):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "auditpipe needs Python 3.11 or later. Install it, or name it: make PYTHON=python3.12 ..." >&2; exit 2; }
	@$(PYTHON) -m venv .venv || { rm -rf .venv; exit 2; }

$(RUNTIME): | $(PY)
	@echo "Installing auditpipe into .venv. This takes a minute or two, once."
	@rm -f .venv/installed-*
	@$(INSTALL) --editable .
	@touch $@

$(DEV): | $(RUNTIME)
	@echo "Installing the development tools."
	@$(INSTALL) --editable '.[dev]'
	@touch $@
