# DAGMA on ER-4 at n = 100, beside three baselines (needs the peers and gradient extras)
# Read it with --tune: half of the trials pick a point of each grid, and the other half report it.
trials: 12
family: {name: er, label: ER-4, options: {k: 4}}
n: 100
b_max: 2
m: 1000
timeout: 900
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - top_down
  - {name: bottom_up, grid: {penalty: [0.25, 0.5, 1]}}
  - sortnregress
  - {name: flop, grid: &penalties {lambda_bic: [1, 2, 4]}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}, grid: *penalties}
  - {name: dagma, grid: {lambda1: [0.01, 0.03, 0.1]}}
