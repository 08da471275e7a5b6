# order_search on the very samples of bmax1 and bmax2
trials: 100
n: [10, 15, 20, 25, 30]
d: [2, 3, 4]
b_max: [1, 2]
m: [200, 400, 600, 800, 1000]
learners: [order_search]
