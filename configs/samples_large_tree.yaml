# Sample counts up to 1,024 nodes, on binary trees: κ grows, and τ stays at 2.8
trials: 100
family: tree
n: [16, 32, 64, 128, 256, 512, 1024]
b_max: 0.95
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
