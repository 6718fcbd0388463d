PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test slow lint bench

$(READY): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	@# pip would compile the dependencies' own tests too, on one core: half of the set-up time.
	-@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib
	touch $@

demo: $(READY)
	$(BIN)/rmeptk verify examples/quadratic.json

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto

slow: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ONLY=NAME runs one benchmark; MULTIPAREIG=FOLDER runs an installed MultiParEig beside it.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY) $(if $(MULTIPAREIG),--multipareig "$(MULTIPAREIG)")
