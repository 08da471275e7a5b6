# DAGMA on ER-4 at n = 100, beside two baselines (needs the peers and gradient extras)
trials: 10
family: {name: er, label: ER-4, options: {k: 4}}
n: 100
b_max: 2
m: 1000
timeout: 300
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - top_down
  - sortnregress
  - flop
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}}
  - dagma
