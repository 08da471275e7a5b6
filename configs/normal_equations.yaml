# Gao'22 on the triangular factor and on XᵀX, along chains with weight 2
trials: 100
family: chain
n: [10, 15, 20, 25, 30, 35, 40, 45]
b_max: 2
m: 2000
learners:
  - {name: gao22, options: {b_min: 0.5}}
  - {name: "normal_equations.py:learn", label: gao22-on-XtX, options: {b_min: 0.5}}
