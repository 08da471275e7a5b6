# Time series: auto, PCMCI+ and VAR-LiNGAM over memory, n and m (needs the peers extra)
# Read it with --tune: half of the trials pick a point of each grid, and the other half report it.
trials: 30
family: {name: lagged, grid: {memory: [0.3, 0.9, 0.95]}}
n: [10, 30]
b_min: 0.1
b_max: 0.5
m: [200, 500, 2000]
timeout: 300
timings: true
learners:
  - auto
  - {name: pcmci_plus, grid: {alpha: [0.0001, 0.001, 0.01, 0.05]}}
  # At 30 series it takes seconds a table.
  - {name: var_lingam, grid: {w_threshold: [0.04, 0.08, 0.16]}, where: {n: 10}}
