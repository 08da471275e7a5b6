# Sample counts on binary trees with weight 0.95: κ grows polynomially with n, and τ stays at 2.8
trials: 400
family: tree
n: [7, 15, 31, 63, 127]
b_max: 0.95
m: {search: [16, 512]}
learners: [alg1]
