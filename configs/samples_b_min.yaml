# Algorithm 1's sample count against b_min, on the lower bound's matchings
trials: 200
family: matching
n: 24
b_min: [0.2, 0.25, 0.32, 0.4, 0.5]
m: [200, 320, 500, 800, 1250, 2000, 3200, 5000, 8000, 12500, 20000]
learners: [alg1]
