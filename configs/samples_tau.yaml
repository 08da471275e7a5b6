# Sample counts against τ, on the lower bound's triangles
trials: 200
family: triangles
n: 24
b_min: 0.5
b_max: [2, 3, 4, 6, 8]
m: {search: [8, 100000]}
learners:
  - gao22
  - {name: gao22, label: gao22-oracle, options: {gamma: oracle}}
  - alg1
  - alg2
  - {name: alg2, label: alg2-theory, options: {solver: exact, alpha: theory}}
  - order_search
  - limit
  # The second phase alone
  - {name: gao22, label: gao22-true-order, options: {ordering: oracle}}
  - {name: gao22, label: gao22-oracle-true-order, options: {gamma: oracle, ordering: oracle}}
  - {name: alg1, label: alg1-true-order, options: {ordering: oracle}}
  - {name: alg2, label: alg2-true-order, options: {ordering: oracle}}
  - {name: alg2, label: alg2-theory-true-order, options: {solver: exact, alpha: theory, ordering: oracle}}
