# Time against n for the quicker learners, with a timeout of 2 s (needs the peers extra)
trials: 5
n: [10, 15, 20, 50, 100, 200, 500]
d: 4
m: 1000
timeout: 2
timings: true
learners:
  - gao22
  - alg1
  - alg2
  - {name: auto, label: auto-untold, options: {d: null, b_min: null, sigma: null}}
  - {name: order_search, label: order_search-untold, options: {d: null, b_min: null, sigma: null}}
  - top_down
  - sortnregress
  - pc
  - ges
  - flop
