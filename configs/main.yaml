# The paper's main figure: accuracy and false positives against m
trials: 45
n: [10, 15, 20, 25]
d: 4
b_min: 0.5
b_max: 1
m: [200, 400, 600, 800, 1000]
learners:
  - gao22
  - alg1
  - alg2
  - {name: auto, label: auto-untold, options: {d: null, b_min: null, sigma: null}}
