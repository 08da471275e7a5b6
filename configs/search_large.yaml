# order_search on 200 nodes, down to fewer samples than nodes
trials: 20
n: 200
d: 4
m: [150, 200, 300, 500, 1000]
learners:
  - order_search
  - {name: order_search, label: order_search-untold, options: {d: null, b_min: null, sigma: null}}
