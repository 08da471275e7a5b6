name: c
trials: 2
n: 4
d: 2
m: [30, 100]
learners: [gao22, {name: alg1, options: {k_sizes: all}}]
