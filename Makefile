PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
OLDEST := build/minimum

unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test slow minimum lint bench

$(READY): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	@# pip would compile the dependencies' own tests too, on one core: half of the set-up time.
	-@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib
	touch $@

demo: $(READY)
	$(BIN)/rmeptk verify "[1 + x, 2*y; 2 - y, x; sqrt(2), x - y + 1]"

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto

slow: $(READY) minimum
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto -m slow

$(OLDEST)/.ready: pyproject.toml tests/minimum_versions.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python tests/minimum_versions.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --constraint $(OLDEST)/constraints.txt \
		--editable ".[plot,dask,fast]" pandas pytest
	touch $@

# The commands and the docs' examples, at the oldest versions that pyproject.toml allows.
minimum: $(OLDEST)/.ready
	OPENBLAS_NUM_THREADS=1 $(OLDEST)/bin/python -m pytest -q tests/compatibility tests/test_docs.py
	OPENBLAS_NUM_THREADS=1 $(OLDEST)/bin/python -m pytest -q -m extras

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ONLY=NAME runs one benchmark; MULTIPAREIG=FOLDER runs an installed MultiParEig beside it.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY) $(if $(MULTIPAREIG),--multipareig "$(MULTIPAREIG)")
