# Needs only Python 3.11 or later and make. Every target sets up .venv by itself.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
GRADIENT := .venv/.gradient
CONFIGS := $(basename $(notdir $(wildcard configs/*.yaml)))
FIGURES := main bmax1 bmax2 pc growth
SAMPLES := $(filter samples_% order_%,$(CONFIGS)) chain tree
CLAIMS := $(filter-out $(FIGURES) $(SAMPLES) scaling stress wider hidden_pairs slow_peers series public_data real_data field% variances% peers% search_%,$(CONFIGS))
FROM_NOTHING := build/paper-figures
SIDE_BY_SIDE := -n auto --maxprocesses 4 --dist worksteal

.PHONY: figures paper-figures paper samples claims plots variances calibration coverage verdicts stress hidden-pairs slow-peers series outside real-data field ranking bench test test-slow test-numba test-numba-versions test-gradient test-slurm test-lowest lint install

figures: figure-main figure-growth

figure-%: $(READY)
	$(BIN)/dagsim run configs/$*.yaml
	$(BIN)/dagsim plot results/$*

paper-figures: $(READY)
	rm -rf $(FROM_NOTHING)
	$(BIN)/dagsim run $(FIGURES) --out $(FROM_NOTHING)
	$(BIN)/dagsim plot $(FROM_NOTHING)
	$(BIN)/python -m scripts.paper_figures $(FROM_NOTHING)

paper: $(READY)
	$(BIN)/dagsim run $(FIGURES) $(CLAIMS)
	$(BIN)/dagsim plot results

samples: $(READY)
	$(BIN)/dagsim run $(SAMPLES)
	$(BIN)/dagsim plot results
	$(BIN)/python -m scripts.samples

claims: $(READY)
	$(BIN)/python -m scripts.claims
	$(BIN)/python -m scripts.samples

plots: $(READY)
	$(BIN)/dagsim plot results --all

# Needs two networks in configs/networks/; configs/variances_networks.yaml says where to get them.
variances: $(READY)
	$(BIN)/dagsim run $(filter variances%,$(CONFIGS))
	$(BIN)/python -m scripts.tuned $(filter variances%,$(CONFIGS))

# Needs the same two networks.
calibration: $(READY)
	$(BIN)/python -m scripts.calibration

coverage: $(READY)
	$(BIN)/python -m scripts.coverage

verdicts: $(READY)
	$(BIN)/python -m scripts.verdicts

stress: $(READY)
	$(BIN)/dagsim run stress
	$(BIN)/dagsim plot results/stress --tune --out results/stress.png
	$(BIN)/dagsim plot results/stress --tune --ranks --out results/stress_ranks.png
	$(BIN)/python -m scripts.tuned stress
	$(BIN)/python -m scripts.ship stress

# real-data needs five files in configs/data/; configs/real_data.yaml says where to get them.
hidden-pairs slow-peers series real-data: $(READY)
	$(BIN)/dagsim run $(subst -,_,$@)
	$(BIN)/python -m scripts.tuned $(subst -,_,$@)

slow-peers: $(GRADIENT)

# Needs the public tables in configs/data/; scripts/outside.py says where to get them.
outside: $(READY)
	$(BIN)/python -m scripts.outside

field: $(GRADIENT)
	$(BIN)/dagsim run field_100
	$(BIN)/python -m scripts.tuned field_100
	$(BIN)/python -m scripts.ship field_100

ranking: $(READY)
	$(BIN)/python -m scripts.ranking

bench: $(READY) results-scaling
	$(BIN)/dagsim plot results/scaling
	$(BIN)/python -m scripts.benchmark --out results/benchmark.md

# Slow learners are meant to time out here, which is exit code 1.
.PHONY: results-scaling
results-scaling: $(READY)
	$(BIN)/dagsim run scaling || [ $$? -eq 1 ]

# The tests start hundreds of processes. Where Python may not save bytecode, each would compile anew.
test: $(READY)
	$(BIN)/python -m compileall -q dagsim
	$(BIN)/pytest -q $(SIDE_BY_SIDE)

test-slow: $(READY)
	$(BIN)/pytest -q $(SIDE_BY_SIDE) -m slow

test-numba: $(READY)
	$(BIN)/pytest -q -m plain_numba

# Run this before adding a version to PATCHED_VERSIONS; NUMBA="0.70.0" tries that one alone.
NUMBA ?= $$($(BIN)/python -c "from dagsim.core.jit.kernels import *; print(*sorted(PATCHED_VERSIONS))")
test-numba-versions: $(READY)
	$(PYTHON) -m venv .venv-numba
	for version in $(NUMBA); do \
		.venv-numba/bin/python -m pip install --quiet -e . numba==$$version hypothesis pytest && \
		.venv-numba/bin/pytest -q -m "not plain_numba" tests/jit tests/learners/test_revisions.py \
			tests/posterior || exit 1; \
	done

test-gradient: $(GRADIENT)
	$(BIN)/pytest -q tests/learners/test_peers.py tests/graphs/test_measures.py

# On Debian or Ubuntu, as root: starts a Slurm of one node on 127.0.0.1 for the length of the test.
test-slurm: $(READY)
	command -v sbatch || (apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y \
		--no-install-recommends slurmctld slurmd slurm-client munge)
	$(BIN)/pytest -q -m slurm

# The tests with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m scripts.lowest > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet -c .venv-lowest/pins.txt -e ".[cluster,parquet,peers,dev]"
	.venv-lowest/bin/python -m compileall -q dagsim
	.venv-lowest/bin/pytest -q $(SIDE_BY_SIDE) -m "not slurm and not plain_numba"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(READY)

# pip would write the bytecode on one core, and for the libraries' own tests too. A library may ship
# a file that is no valid Python and is never imported, so that step may fail.
$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -e ".[cluster,parquet,peers,dev]"
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/|/debugpy/|/mypyc?/' .venv/lib || true
	touch $@

# DAGMA, NOTEARS and GOLEM. They bring PyTorch, which can be gigabytes.
$(GRADIENT): $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[gradient]"
	touch $@
