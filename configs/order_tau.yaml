# The samples that a valid order needs, against τ, on the lower bound's triangles
trials: 200
family: triangles
n: 24
b_min: 0.5
b_max: [2, 3, 4, 6, 8]
m: {search: [8, 100000], measure: order_valid}
learners:
  - alg1  # Gao'22 has the same first phase
  - alg2
  - {name: alg2, label: alg2-theory, options: {solver: exact, alpha: theory}}
  - order_search
