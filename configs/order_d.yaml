# The samples that a valid order needs, against d, on the paper's random graphs
trials: 200
n: 30
d: [1, 2, 3, 4, 5]
m: {search: [8, 4096], measure: order_valid}
learners:
  - alg1  # Gao'22 has the same first phase
  - alg2
  - {name: alg2, label: alg2-theory, options: {solver: exact, alpha: theory}}
  - order_search
