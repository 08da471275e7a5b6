# auto against FCI and GFCI under many hidden causes of two nodes each (needs the peers extra)
# Read it with --tune: half of the trials pick a point of each grid, and the other half report it.
trials: 40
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
  - {name: fci, grid: {alpha: [0.001, 0.01, 0.05]}}
  - {name: gfci, grid: {lambda_value: [1, 2, 4, 16]}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}, grid: {lambda_bic: [1, 2, 4, 16]}}
