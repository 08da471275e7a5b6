# The appendix's sweep at b_max = 1
# The paper does not state this grid; it is ours. The authors skipped Algorithm 1 at n = 30, d = 4.
trials: 100
n: [10, 15, 20, 25, 30]
d: [2, 3, 4]
b_min: 0.5
b_max: 1
m: [200, 400, 600, 800, 1000]
learners: [gao22, alg1, alg2]
