# order_search, told d, b_min and σ and told nothing, beside the paper's algorithms
trials: 500
n: 25
d: 4
b_max: [1, 2]
m: [100, 150, 200, 300, 400, 600, 800]
learners:
  - alg1
  - {name: alg2, label: alg2-exact, options: {solver: exact}}
  - order_search
  - {name: order_search, label: order_search-untold, options: {d: null, b_min: null, sigma: null}}
