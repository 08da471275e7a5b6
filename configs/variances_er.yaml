# auto on the standardised ER-4 graphs of FLOP's paper (needs the peers extra)
trials: 60
family: {name: er, label: ER-4, options: {k: 4}}
n: 50
b_min: 0.25
variance_range: [0.5, 2]
standardize: true
m: 1000
timeout: 60
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}, grid: {lambda_bic: [1, 2, 4]}}
