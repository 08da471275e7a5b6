# The samples that a valid order needs, against b_min, on the lower bound's matchings
trials: 200
family: matching
n: 24
b_min: [0.2, 0.25, 0.32, 0.4, 0.5]
m: {search: [8, 100000], measure: order_valid}
learners:
  - alg1  # Gao'22 has the same first phase
  - alg2
  - {name: alg2, label: alg2-theory, options: {solver: exact, alpha: theory}}
  - order_search
