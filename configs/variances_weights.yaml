# auto on weights that leave no trace of the order in the variances (needs the peers extra)
trials: 60
family: {name: er, label: ER-2, options: {k: 2}}
n: 50
b_max: 2
weights: [iscm, dao]
m: 1000
timeout: 60
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}, grid: {lambda_bic: [1, 2, 4]}}
