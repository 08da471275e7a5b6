# Algorithm 1's sample count against τ, on the lower bound's triangles
trials: 200
family: triangles
n: 24
b_min: 0.5
b_max: [2, 3, 4, 6, 8]
m: [200, 320, 500, 800, 1250, 2000, 3200, 5000, 8000, 12500, 20000]
learners: [alg1]
