PYTHON ?= python3
VENV ?= .venv
BIN = "$(VENV)/bin"
READY = $(VENV)/.installed

.PHONY: all setup test lint docs score validate checks atomica priors bench pins

all: $(READY)
	$(BIN)/snakemake
	@echo "The reports start at results/index.html"

setup: $(READY)

$(READY): requirements.txt pyproject.toml
	"$(PYTHON)" install.py "$(VENV)"
	@touch "$@"

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup $(ONLY)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: $(READY)
	$(BIN)/mkdocs build --strict

# The forecast study of docs/validation.md.
score: $(READY)
	$(BIN)/python -m studies.score "$(DATA)"

validate: score checks

# The studies of docs/checks.md: all of them, or one, as in `make check-calibration DATA=folder`.
checks: atomica
	$(BIN)/python -m studies.checks --data "$(DATA)"

check-against_atomica: atomica

atomica: $(READY)
	$(BIN)/uv pip install --python $(BIN)/python --constraint requirements.txt atomica

check-%: $(READY)
	$(BIN)/python -m studies.checks $* --data "$(DATA)"

# Learns the shipped priors again, from every country.
priors: $(READY)
	$(BIN)/python -m studies.score "$(DATA)" --priors

bench: $(READY)
	$(BIN)/uv pip install --python $(BIN)/python --requirement benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ONLY)

# After a change to the dependencies in pyproject.toml.
pins: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra bench --no-header --no-annotate pyproject.toml --constraint requirements.txt -o benchmarks/requirements.txt
