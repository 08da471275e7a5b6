# Sub-Gaussian and heavier-tailed noise, all of equal variance
trials: 200
n: 15
d: 3
noise: [gaussian, uniform, rademacher, laplace, student_t]
m: [100, 200, 400, 800, 1600]
learners: [alg1, alg2, order_search]
