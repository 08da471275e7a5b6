# Algorithm 2 with scikit-learn's default solver, and solved to optimality
trials: 300
n: 25
d: 4
b_max: [1, 2]
m: [500, 1000, 2000, 5000]
learners:
  - alg2
  - {name: alg2, label: alg2-exact, options: {solver: exact}}
