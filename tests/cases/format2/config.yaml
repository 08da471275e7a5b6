name: c
trials: 2
family: {name: er, options: {k: 1}}
n: 5
weights: [uniform, iscm]
variance_range: [0.5, 2]
m: 100
learners:
  - {name: gao22, grid: {gamma: [0.05, 0.2]}}
