# PC with the paper's random signs, and with positive weights, whose paths cannot cancel
trials: 300
family: [random, {name: "positive_weights.py:make", label: positive}]
n: 10
d: [2, 3]
b_min: 0.5
b_max: 1
m: [200, 1000]
learners: [pc]
