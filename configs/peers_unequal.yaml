# Where the peers win: noise variances that differ (needs the peers extra)
trials: 100
n: 10
d: 3
variance_ratio: [1, 2, 4, 8, 16, 64]
m: 1000
learners:
  - {name: auto, label: auto-untold, options: {d: null, b_min: null, sigma: null}}
  - alg1
  - order_search
  - {name: order_search, label: order_search-untold, options: {d: null, b_min: null, sigma: null}}
  - pc
  - ges
  - flop
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}}
