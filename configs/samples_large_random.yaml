# Sample counts up to 1,024 nodes, on the paper's random graphs
# Algorithm 2 solves a Lasso for every node at every step of its order, so it stops sooner.
trials: 100
n: [16, 32, 64, 128, 256, 512, 1024]
d: 2
m: {search: [16, 8192]}
learners:
  - gao22
  - alg1
  - {name: alg2, where: {n: [16, 32, 64]}}
  - name: alg2
    label: alg2-theory
    options: {solver: exact, alpha: theory}
    where: {n: [16, 32, 64, 128, 256]}
  - order_search
  - limit
