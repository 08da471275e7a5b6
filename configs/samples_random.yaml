# How many samples Algorithm 1 needs as the graph grows, beside the limit of any learner
trials: 200
n: [8, 16, 32, 64]
d: 2
m: search
learners: [alg1, limit]
