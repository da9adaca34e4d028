PYTHON ?= python3
VENV ?= .venv

.PHONY: demo test quick lint

demo: $(VENV)/.run
	$(VENV)/bin/nwfsp-bench compare demo

test: $(VENV)/.test
	$(VENV)/bin/pytest -n 2 --dist worksteal

# The parts that need no search and start few processes.
quick: $(VENV)/.test
	$(VENV)/bin/pytest -n 2 --dist worksteal -k 'not mutated' tests/problem tests/formats tests/baselines tests/generators tests/proofs/test_rules.py tests/reports/test_statistics.py

lint: $(VENV)/.lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --editable '.[$*]'
	touch $@
