# Curves, categories and ordered answers: auto and the peers made for them (needs the peers extra)
trials: 30
family: {name: er, label: ER-2, options: {k: 2}}
n: 20
standardize: true
m: 1000
timeout: 900
scenario:
  - ideal
  - curved
  - gp
  - mlp
  - categories
  - {label: categories_and_gp, all: [categories, gp]}
  - ordinal
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: auto, label: linear, options: {<<: *untold, linear: true}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}, grid: {lambda_bic: [2, 4, 8, 16]}}
  - {name: cam, grid: {cutoff: [1.0e-9, 1.0e-6, 0.001]}}
  - {name: mixed_pc, grid: {alpha: [0.001, 0.01, 0.05]}}
  - {name: mixed_boss, grid: {lambda_value: [1, 2, 4, 8]}}
