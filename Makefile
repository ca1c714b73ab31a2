# Every path here is relative, so the folder's own name may hold spaces.
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := .venv/$(BIN)/python
CREATED := .venv/created
READY := .venv/installed
LOWEST := .venv/lowest
NOT_THE_LIBRARY := $(addprefix --ignore tests/,book browsing.py glossary_links.py page_checks.py \
  test_packaging.py released/test_handouts.py released/test_assignments.py)

.PHONY: help environments book test test-slow lint lab refresh handouts pdf assignments test-lowest bench
.DELETE_ON_ERROR:

help:
	@echo "make book         execute every chapter and write the site to _build/html"
	@echo "make test         run the library's tests, the examples and every chapter"
	@echo "make test-slow    test the site, the handouts, the PDFs, the kit and earlier releases"
	@echo "make test-lowest  run the library's tests on the oldest packages that it allows"
	@echo "make lint         check style and types"
	@echo "make lab          open the chapters in JupyterLab"
	@echo "make refresh      re-run the chapters and store their outputs"
	@echo "make handouts     write the student notebooks to _build/handouts"
	@echo "make pdf          print the book, without and with solutions, to _build"
	@echo "make assignments  write a record for each of N students, and a key (N=30 SEED=...)"
	@echo "make bench        measure accuracy and speed beside other packages"

book: $(READY)
	$(RUN) -m weibull_lib._book build

test: $(READY)
	$(RUN) -m pytest -n auto --maxprocesses 4 -m "not slow" $(ARGS)

test-slow: $(READY)
	$(RUN) -m pytest -n auto --maxprocesses 4 --dist loadgroup -m slow $(ARGS)

test-lowest: $(LOWEST)/installed
	PYTHONPATH="$(CURDIR)" $(LOWEST)/$(BIN)/python -m pytest -n auto --maxprocesses 4 \
	  $(NOT_THE_LIBRARY) tests $(ARGS)

lint: $(READY)
	$(RUN) -m ruff check
	$(RUN) -m ruff format --check
	$(RUN) -m mypy

lab: $(READY)
	JUPYTER_PREFER_ENV_PATH=1 $(RUN) -m jupyterlab --LabApp.default_url=/lab/tree/chapters $(ARGS)

refresh: $(READY)
	$(RUN) -m weibull_lib._book refresh $(ARGS)

handouts: $(READY)
	$(RUN) -m weibull_lib._book handouts

pdf: $(READY)
	$(RUN) -m weibull_lib._book pdf $(ARGS)

assignments: $(READY)
	$(RUN) -m weibull_lib._book assignments $(if $(N),--students=$(N)) $(if $(SEED),--seed=$(SEED)) $(ARGS)

bench: .venv/bench-installed
	$(RUN) -m benchmarks $(ARGS)

# Neither environment needs the other's packages, so `make -j2` installs them side by side.
environments: $(READY) $(LOWEST)/installed

$(CREATED):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || test -x $(RUN) || { \
	  echo "This needs Python 3.11 or later, and '$(PYTHON)' is $$($(PYTHON) -V 2>/dev/null || echo missing or too old)."; \
	  echo "Install one and name it, as in: make $(MAKECMDGOALS) PYTHON=python3.12"; exit 1; } >&2
	@$(RUN) -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv .venv
	@touch $@

$(READY): requirements.txt pyproject.toml | $(CREATED)
	$(RUN) -m pip install --disable-pip-version-check --quiet -r requirements.txt -e .
	@touch $@

# With both files named, pip must keep every pin of the book.
.venv/bench-installed: benchmarks/requirements.txt $(READY)
	$(RUN) -m pip install --disable-pip-version-check --quiet -r requirements.txt -r $<
	@touch $@

$(LOWEST)/installed: .ci/lowest.py requirements.txt pyproject.toml | $(CREATED)
	$(RUN) -m venv --clear $(LOWEST)
	$(RUN) .ci/lowest.py > $(LOWEST)/requirements.txt
	$(LOWEST)/$(BIN)/python -m pip install --disable-pip-version-check --quiet \
	  -r $(LOWEST)/requirements.txt
	@touch $@
