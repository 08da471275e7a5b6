trials: 20
n: 8
d: 2
m: [200, 1000]
learners:
  - order_search
  - {name: "my_method.py:learn", label: mine, options: {share: 0.6}}
