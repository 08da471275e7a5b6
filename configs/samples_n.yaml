# Sample counts against n, on the lower bound's matchings
trials: 1000
family: matching
n: [16, 32, 64, 128, 256]
b_min: 0.5
m: {search: [200, 2000]}
learners: [alg1, limit]
