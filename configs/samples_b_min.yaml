# Sample counts against b_min, on the lower bound's matchings
trials: 200
family: matching
n: 24
b_min: [0.2, 0.25, 0.32, 0.4, 0.5]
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
