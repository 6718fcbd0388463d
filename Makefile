PYTHON ?= python3
BIN := .venv/bin
CORE := .venv/.core
READY := .venv/.ready
OLDEST := build/minimum
SYSTEM_PYTHON ?= /usr/bin/python3
SYSTEM := build/system
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto
READER_TESTS := tests/io tests/checker tests/problem/parser tests/problem/test_problem.py \
	tests/cli/test_everyday_files.py

unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test coverage slow verdicts minimum readers lint docs bench

# pip would compile the dependencies' own tests too, on one core: half of the set-up time.
define install
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable "$(1)"
	-@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib
	touch $(CORE) $@
endef

$(CORE): pyproject.toml
	$(call install,.)

$(READY): pyproject.toml
	$(call install,.[dev])

# A refuted list has the exit status 1.
demo: $(CORE)
	$(BIN)/rmeptk verify "[x + 1e9, -1; y + 1, x + 1; 1e-9, y + 1]" examples/doubles.sol || test $$? = 1

test: $(READY)
	$(PYTEST)

coverage: $(READY)
	$(PYTEST) --cov

slow: $(READY) minimum
	$(PYTEST) -m slow

$(OLDEST)/.ready: pyproject.toml tests/minimum_versions.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python tests/minimum_versions.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --constraint $(OLDEST)/constraints.txt \
		--editable ".[plot,dask,fast,hdf5,excel]" pandas pytest statsmodels
	touch $@

# The commands and the docs' examples, at the oldest versions that pyproject.toml allows.
minimum: $(OLDEST)/.ready
	OPENBLAS_NUM_THREADS=1 $(OLDEST)/bin/python -m pytest -q tests/compatibility tests/test_docs.py
	OPENBLAS_NUM_THREADS=1 $(OLDEST)/bin/python -m pytest -q -m extras

# The system's Python borrows the packages of .venv if it has the same minor version.
$(SYSTEM)/.ready: $(READY)
	$(SYSTEM_PYTHON) -m venv --clear --without-pip $(SYSTEM)
	packages=$$(cd $(SYSTEM) && echo lib/python3.*/site-packages); \
	if test -d .venv/$$packages; then \
		printf '%s\n' "$(CURDIR)" "$(CURDIR)/.venv/$$packages" > $(SYSTEM)/$$packages/borrowed.pth; \
	else \
		$(BIN)/python -m pip --python $(SYSTEM)/bin/python install --quiet --no-compile \
			--editable ".[hdf5,excel]" pandas pytest pytest-xdist; \
	fi
	touch $@

# Whatever reads text, under the system's Python: Debian 12's has other regular expressions.
readers: $(SYSTEM)/.ready
	OPENBLAS_NUM_THREADS=1 $(SYSTEM)/bin/python -m pytest -q -n auto $(READER_TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The site, in build/site. A broken link, or a docstring that does not fit its function, fails it.
docs: $(READY)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# 100,000 verdicts on problems of mixed scales or with cancellation, each judged in exact arithmetic.
verdicts: $(READY)
	RMEPTK_VERDICTS=100000 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto -m slow \
		tests/properties/test_wide_verdicts.py

# ONLY=NAME runs one benchmark; MULTIPAREIG=FOLDER runs an installed MultiParEig beside it.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY) $(if $(MULTIPAREIG),--multipareig "$(MULTIPAREIG)")
