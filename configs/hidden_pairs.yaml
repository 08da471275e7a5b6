# auto against FCI under many hidden causes of two nodes each (needs the peers extra)
trials: 30
family:
  - {name: er, label: ER-1, options: {k: 1}}
  - {name: er, label: ER-2, options: {k: 2}}
n: 20
variance_range: [0.5, 2]
standardize: true
m: [1000, 20000]
scenario: {name: hidden_pairs, grid: {share: [0.2, 0.5]}}
learners:
  - {name: auto, options: {d: null, b_min: null, sigma: null}}
  - fci
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}}
