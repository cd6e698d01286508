# Each target sets up what it needs in .venv. Python 3.11 or later must be on the PATH.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(shell grep -rlE '^@(kernel|formula)' --include='*.py' blastoff ground_stations vlcga)

.PHONY: demo test test-system lint stubs bench clean

demo: $(VENV)/.core $(VENV)/.kernels
	$(BIN)/blastoff solve models/solve-case-01.toml --out out/demo --force

test: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

# Needs Chromium, and root with SLURM's daemons installed; .ci/run installs them.
test-system: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/pytest -q -m system

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# After any change to a study or to a package's exports.
stubs: $(VENV)/.dev
	$(BIN)/python -m tools.write_stubs

# make bench ONLY="design saa" runs some of them.
bench: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	find blastoff ground_stations vlcga -name '*.nb[ic]' -delete
	rm -rf build dist

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.core: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable '.[dev]'
	touch $@

# numba does not notice when a kernel's callee in another file has changed.
$(VENV)/.kernels: $(KERNELS) | $(BIN)/uv
	find blastoff ground_stations vlcga -name '*.nb[ic]' -delete
	touch $@
