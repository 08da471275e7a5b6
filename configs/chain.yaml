# Sample counts on chains with weight 2: κ grows exponentially with n, and τ stays at 5
# Algorithm 2 is solved exactly: its default solver does not converge on such columns.
trials: 400
family: chain
n: [5, 10, 20, 30, 40]
b_max: 2
m: {search: [4, 4096]}
learners:
  - gao22
  - alg1
  - {name: alg2, label: alg2-theory, options: {solver: exact, alpha: theory}}
  - order_search
