# Binary trees with weight 0.95: κ grows polynomially with n, and τ stays at 2.8
trials: 200
family: tree
n: [7, 15, 31, 63, 127]
b_max: 0.95
m: [16, 22, 32, 45, 64, 90, 128, 180, 256]
learners: [alg1]
