# Algorithm 1's sample count against n, on the lower bound's matchings
trials: 1000
family: matching
n: [16, 32, 64, 128, 256]
b_min: 0.5
m: [200, 280, 400, 560, 800, 1120]
learners: [alg1]
