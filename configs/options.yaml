# The pseudocode's rules and the repairs, beside what the experiments ran
trials: 100
n: 25
d: 4
m: [200, 400, 600, 1000, 2000, 4000]
learners:
  - alg1
  - {name: alg1, label: alg1-pseudocode, options: {ordering: threshold, k_sizes: all}}
  - {name: alg1, label: alg1-fallback, options: {fallback: best_subset}}
  - alg2
  - {name: alg2, label: alg2-pseudocode, options: {ordering: threshold, alpha: theory, cap: none}}
  - {name: alg2, label: alg2-refit, options: {refit: true, solver: exact}}
