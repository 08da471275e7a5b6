# The peers that are too slow for the stress test, on ten nodes (needs the peers and gradient extras)
# Read it with --tune: half of the trials pick a point of each grid, and the other half report it.
trials: 12
family: {name: er, label: ER-2, options: {k: 2}}
n: 10
b_min: 0.25
variance_range: [0.5, 2]
standardize: true
m: 1000
timeout: 900
scenario:
  - mlp
  - experiments
  - {name: experiments, label: two_shifts, options: {kind: shift, count: 2}}
learners:
  - {name: auto, options: {d: null, b_min: null, sigma: null}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}, grid: {lambda_bic: [1, 2, 4, 8, 16]}}
  - empty
  - {name: gies, grid: {lambda_value: [1, 2, 4]}, where: &experiments {scenario: [experiments, two_shifts]}}
  - {name: gnies, grid: {lambda_value: [1, 2, 4]}, where: *experiments}
  # Its authors take 230,000 steps. Here are a twentieth as many, each twenty times as long.
  - name: dagma_mlp
    options: {lr: 0.004, warm_iter: 2500, max_iter: 4000}
    grid: {lambda1: [0.005, 0.02, 0.08]}
    where: {scenario: mlp}
