# The adaptive Algorithm 1, told nothing, at the paper's gap of 40 and at smaller ones
trials: 50
n: 10
d: 2
m: [300, 1000, 3000, 10000, 30000, 100000, 300000, 1000000]
learners:
  - alg1
  - {name: alg1_adaptive, label: adaptive-gap-40, options: {d: null, b_min: null, sigma: null}}
  - {name: alg1_adaptive, label: adaptive-gap-10, options: {d: null, b_min: null, sigma: null, gap: 10}}
  - {name: alg1_adaptive, label: adaptive-gap-3, options: {d: null, b_min: null, sigma: null, gap: 3}}
