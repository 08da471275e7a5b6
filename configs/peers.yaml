# Every learner side by side: accuracy against m and against time (needs the peers extra)
# n is small because GES takes half a minute a graph at n = 25.
trials: 100
n: 10
d: 4
m: [50, 100, 200, 400, 1000]
timings: true
learners:
  - gao22
  - alg1
  - alg2
  - {name: auto, label: auto-untold, options: {d: null, b_min: null, sigma: null}}
  - order_search
  - {name: order_search, label: order_search-untold, options: {d: null, b_min: null, sigma: null}}
  - top_down
  - sortnregress
  - pc
  - ges
  - flop
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}}
