# A method of your own at three values of its option, on ER-2 graphs
family: {name: er, options: {k: 2}}
n: 20
b_max: 2
m: 1000
trials: 20
learners:
  - auto
  - {name: "my_method.py:learn", label: mine, grid: {share: [0.2, 0.5, 0.8]}}
