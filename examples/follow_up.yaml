trials: 100
family: {name: "follow_up.py:star", label: star}
n: [4, 8, 16]
m: {search: [20, 5000]}
learners:
  - alg1
  - {name: alg1, label: true-order, options: {ordering: oracle}}
  - {name: "follow_up.py:by_variance", label: mine}
