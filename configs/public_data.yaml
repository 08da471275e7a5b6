# Sachs, child and alarm, which `dagsim fetch` gets
trials: 10
family: [sachs, child, alarm]
m: 2000
timeout: 900
learners:
  - {name: auto, options: {d: null}}
  - {name: pc, grid: {alpha: [0.001, 0.01, 0.05]}}
  - empty
