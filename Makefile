PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: run test test-slow lint docs bench studies check-install

run: .venv/.app
	$(BIN)/quantail $(ARGS)

# The kernels are compiled first, so that no page times out while it waits for them.
test: .venv/.test
	$(BIN)/quantail warm
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: .venv/.test
	$(BIN)/quantail warm
	$(PYTEST) -m slow $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	$(BIN)/mkdocs build --quiet

bench: .venv/.test .venv/peers/.ready
	$(BIN)/python -m benchmarks $(ARGS)

studies: .venv/.test .venv/peers/.ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.studies $(ARGS)

check-install: .venv/.lint
	$(BIN)/python -m tests.check_install

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Quantail needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.app: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.test: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test]'
	@touch $@ .venv/.app

.venv/.lint: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	@touch $@ .venv/.test .venv/.app

.venv/.docs: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[docs]'
	@touch $@ .venv/.app

# Some libraries that the benchmarks race against need older versions of our own dependencies.
.venv/peers/.ready: benchmarks/peers.txt | $(BIN)/python
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
