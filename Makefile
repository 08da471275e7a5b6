# Needs only Python 3.11 or later and make. Every target sets up .venv by itself.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SWEEPS := $(filter-out scaling,$(basename $(notdir $(wildcard configs/*.yaml))))

.PHONY: figures paper claims plots bench test test-slurm test-lowest lint install

figures: $(READY)
	$(BIN)/dagsim run configs/main.yaml configs/growth.yaml
	$(BIN)/dagsim plot results/main
	$(BIN)/dagsim plot results/growth

paper: $(READY) results-scaling
	$(BIN)/dagsim run $(SWEEPS)
	$(BIN)/dagsim plot results

claims: $(READY)
	$(BIN)/python -m scripts.claims

plots: $(READY)
	$(BIN)/dagsim plot results

bench: $(READY) results-scaling
	$(BIN)/dagsim plot results/scaling
	$(BIN)/python -m scripts.benchmark --out results/benchmark.md

# Slow learners are meant to time out here, which is exit code 1.
.PHONY: results-scaling
results-scaling: $(READY)
	$(BIN)/dagsim run scaling || [ $$? -eq 1 ]

test: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# On Debian or Ubuntu, as root: starts a Slurm of one node on 127.0.0.1 for the length of the test.
test-slurm: $(READY)
	command -v sbatch || (apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y \
		--no-install-recommends slurmctld slurmd slurm-client munge)
	$(BIN)/pytest -q -m slurm

# The tests with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m scripts.lowest > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet -c .venv-lowest/pins.txt -e ".[cluster,peers,dev]"
	.venv-lowest/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[cluster,peers,dev]"
	touch $@
