# Unequal noise variances and standardised columns, which break the assumption
trials: 200
n: 15
d: 3
variance_ratio: [1, 1.25, 1.5, 2, 3, 4, 8]
standardize: [false, true]
m: 2000
learners: [gao22, alg1, alg2, order_search]
