PYTHON ?= python3
BIN := .venv/bin
# Much of a test is waiting, so three keep two cores busy.
JOBS ?= 3

# Without cached bytecode, every process would take seconds longer to start.
unexport PYTHONDONTWRITEBYTECODE

# uv is several times faster. pip is the fallback, since only it reads pip's settings for mirrors.
install = @echo "Installing into .venv"; \
	($(BIN)/python -m pip install --quiet uv && \
	$(BIN)/uv pip install --quiet --python $(BIN)/python $(2) --editable $(1)) || \
	$(BIN)/python -m pip install --quiet --editable $(1)

.PHONY: run test lint chaos bench

run: .venv/.run
	$(BIN)/spotter dev $(ARGS)

# Reordered by their number of tests, the slowest files would run last and alone.
test: .venv/.test
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile --no-loadscope-reorder $(ARGS)

chaos: .venv/.test
	$(BIN)/python -m tests.chaos.run $(ARGS)

bench: .venv/.test
	$(BIN)/python -m bench.compare $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Spotter needs Python 3.11 or later: make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(call install,.,--compile-bytecode)
	@touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/python
	$(call install,'.[$*]')
	@touch $@ .venv/.run
