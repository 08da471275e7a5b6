name: c
trials: 4
family: [chain, {name: "mine.py:star", label: star}]
n: 3
m: [50, 400]
learners:
  - alg1
  - {name: "mine.py:matrix", label: matrix}
  - {name: "mine.py:ordered", label: ordered}
