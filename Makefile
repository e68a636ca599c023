# Each target first installs what it needs into .venv. ARGS goes to its command:
#   make run ARGS="--config configs/venue.toml"
PYTHON ?= python3
BIN := .venv/bin
PIP := -m pip install --quiet --disable-pip-version-check
PIP_INSTALL := $(PIP) --constraint constraints.txt
INSTALL := $(BIN)/python $(PIP_INSTALL)
PACKAGE := bxsim exchange protocol clients pyproject.toml setup.py constraints.txt
SOURCES := $(PACKAGE) benchmarks configs deploy docs examples tests README.md LICENSE
TEST_EXTRAS ?= test
# These start servers, trade, and use the commands and the pytest plugin.
LOWEST_TESTS := tests/docs tests/packaging
# The tests start hundreds of processes, and without cached bytecode each would compile bxsim again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install wheel quickfix test test-compiled test-lowest lint bench compiled

ifeq ($(COMPILE),1)
run: build/run/.installed
	build/run/bin/bxsim serve $(ARGS)
else
run: install
	$(BIN)/bxsim serve $(ARGS)
endif

install: .venv/.installed

# A compiled wheel in dist/, for this platform and this version of Python. It needs a C compiler.
wheel: dist/.built
	@ls dist/bxsim-*.whl

# With it, `make test` also runs QuickFIX against the exchange. Its wheels are not made for every platform.
quickfix: .venv/.installed-quickfix

test: .venv/.installed-test
	$(BIN)/python -m pytest -n auto $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-compiled: compiled
	cd build/checkout && ../compiled/bin/python -m pytest -n auto $(ARGS)

# With the lowest version that pyproject.toml allows of each dependency. ARGS=tests runs the whole suite.
test-lowest: build/lowest/.installed
	build/lowest/bin/python -m pytest -n auto $(or $(ARGS),$(LOWEST_TESTS))

bench: .venv/.installed-bench compiled
	$(BIN)/python -m benchmarks --python $(BIN)/python --python build/compiled/bin/python $(ARGS)

# The mypyc build needs a C compiler. It is made from a copy, so that no binary shadows the source here.
compiled: build/compiled/.installed

build/compiled/.installed: $(shell find $(SOURCES) -type f ! -name '*.pyc')
	rm -rf build/checkout && mkdir -p build/checkout && cp -R $(SOURCES) build/checkout
	$(PYTHON) -m venv build/compiled
	BXSIM_COMPILE=1 build/compiled/bin/python $(PIP_INSTALL) --editable 'build/checkout[$(TEST_EXTRAS)]'
	@touch $@

dist/.built: $(shell find $(PACKAGE) -type f ! -name '*.pyc') | $(BIN)/pip
	@echo "Compiling bxsim, which takes a few minutes."
	rm -f dist/bxsim-*.whl
	BXSIM_COMPILE=1 $(BIN)/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .
	@touch $@

build/run/.installed: dist/.built
	$(PYTHON) -m venv --clear build/run
	build/run/bin/python $(PIP_INSTALL) dist/bxsim-*.whl
	@touch $@

build/lowest/.installed: pyproject.toml setup.py .ci/lowest_versions.py
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) .ci/lowest_versions.py >build/lowest/constraints.txt
	build/lowest/bin/python $(PIP) --constraint build/lowest/constraints.txt --editable '.[$(TEST_EXTRAS)]'
	@touch $@

# pip is the last thing that venv makes, so an attempt that failed half-way is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("bxsim needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml setup.py constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-%: pyproject.toml setup.py constraints.txt | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	@touch .venv/.installed $@
