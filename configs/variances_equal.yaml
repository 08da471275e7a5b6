# auto with equal noise variances and few samples (needs the peers extra)
trials: 300
n: 25
d: 4
m: 200
timeout: 60
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}, grid: {lambda_bic: [1, 2, 4]}}
