# Each target sets up what it needs in .venv. Python 3.11 or later must be on the PATH.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(abspath $(VENV))/lowest
PYTEST := pytest -q -n auto --maxprocesses 4 --dist loadfile
KERNELS := $(shell grep -rlE '^@(kernel|formula)' --include='*.py' blastoff ground_stations vlcga)

.PHONY: demo test test-lowest test-system lint stubs pictures bench clean

demo: $(VENV)/.core $(VENV)/.kernels
	$(BIN)/blastoff solve models/solve-case-01.toml --out out/demo --force
	$(BIN)/blastoff size --within-h 6 --share 0.9 --half-angle 30 --out out/demo/fleet --force
	$(BIN)/blastoff respond out/demo/fleet/constellation.json --lat 32.8 --lon -116.7 --days 5 \
		--every-h 26 --half-angle 30 --daylight --sun-elevation 10 \
		--dry-mass-kg 100 --isp-s 220 --area-m2 1 --out out/demo/plan --force

test: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/$(PYTEST)

# The same tests on the lowest versions that pyproject.toml allows. Its numba gets its own cache.
test-lowest: $(LOWEST)/.test $(VENV)/.kernels
	NUMBA_CACHE_DIR=$(LOWEST)/numba $(LOWEST)/bin/$(PYTEST)

# Needs Chromium, and root with SLURM's daemons installed; .ci/run installs them.
test-system: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/$(PYTEST) -m system

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q tests/test_api.py -k stub

# After any change to a study or to a package's exports.
stubs: $(VENV)/.dev
	$(BIN)/python -m tools.write_stubs
	$(BIN)/python -m tools.write_options

# After any change to the tutorial or to a plot that the docs show.
pictures: $(VENV)/.core $(VENV)/.kernels
	$(BIN)/python -m tools.write_pictures

# make bench ONLY="design saa" runs some of them.
bench: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	find blastoff ground_stations vlcga -name '*.nb[ic]' -delete
	rm -rf build dist $(LOWEST)/numba

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.core: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable '.[dev]'
	touch $@

# Made afresh, since uv would keep any installed version that is still allowed.
$(LOWEST)/.test: pyproject.toml | $(BIN)/uv
	rm -rf $(LOWEST)
	$(BIN)/uv venv --quiet --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(LOWEST)/bin/python \
		--resolution lowest-direct --editable '.[test]'
	touch $@

# numba does not notice when a kernel's callee in another file has changed.
$(VENV)/.kernels: $(KERNELS) | $(BIN)/uv
	find blastoff ground_stations vlcga -name '*.nb[ic]' -delete
	rm -rf $(LOWEST)/numba
	touch $@
