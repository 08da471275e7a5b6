# The appendix's comparison with PC, on the equivalence class and the skeleton
trials: 100
n: [5, 10]
d: [2, 3]
b_min: 0.5
b_max: 1
m: [200, 400, 600, 800, 1000]
learners: [gao22, alg1, alg2, pc]
