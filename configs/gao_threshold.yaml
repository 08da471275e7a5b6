# Gao'22 with its usual threshold, and with b_min²/(2τ) from the true τ
trials: 300
n: 25
d: 4
b_max: [1, 2]
m: [500, 1000, 2000, 5000, 20000]
learners:
  - gao22
  - {name: gao22, label: gao22-oracle, options: {gamma: oracle}}
