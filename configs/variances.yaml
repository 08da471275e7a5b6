# auto from equal noise variances to standardised data (needs the peers extra)
# With the other variances_ configs it makes up the ten settings of results/ranking.md.
trials: 60
n: 25
d: 4
variance_ratio: [1, 2, 4, 16]
standardize: [false, true]
m: 400
timeout: 60
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}, grid: {lambda_bic: [1, 2, 4]}}
