# The appendix's two sweeps with many more samples: which learners reach the truth
trials: 200
n: [10, 20, 30]
d: [2, 3, 4]
b_min: 0.5
b_max: [1, 2]
m: [1000, 5000, 20000]
learners: [gao22, alg1, alg2]
