# Chains with weight 2: κ grows exponentially with n, and τ stays at 5
trials: 200
family: chain
n: [5, 10, 20, 30, 40]
b_max: 2
m: [4, 6, 8, 11, 16, 22, 32, 45, 64]
learners: [alg1]
