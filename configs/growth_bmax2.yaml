# How κ, τ and R grow with n at b_max = 2
trials: 1000
n: [10, 20, 25, 50, 100, 200]
d: 4
b_min: 0.5
b_max: 2
