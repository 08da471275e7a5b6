# Paths that cancel: PC fails at any m
trials: 100
family: cancellation
n: 6
b_max: 1
m: [100, 300, 1000, 3000, 10000, 100000]
learners: [gao22, alg1, alg2, pc]
