# Who breaks under what: every scenario, with auto and its peers (needs the peers extra)
# Each peer has a grid of its main setting. With --tune, half of the trials pick a point of it, and
# the other half report it.
trials: 40
family: {name: er, label: ER-2, options: {k: 2}}
n: 30
b_min: 0.25
variance_range: [0.5, 2]
standardize: true
m: 1000
timeout: 900
scenario:
  - ideal
  - {name: hidden, grid: {count: [1, 3]}}
  - hidden_pairs
  - batches
  - {name: batches, label: unlabelled_batches, options: {labelled: false}}
  - experiments
  - {name: experiments, label: two_shifts, options: {kind: shift, count: 2}}
  - missing
  - outliers
  - measurement_error
  - skewed
  - curved
  - gp
  - mlp
  - heteroscedastic
  - post_nonlinear
  - categories
  - ordinal
  - {label: categories_and_hidden, all: [categories, hidden]}
  - {label: categories_and_error, all: [categories, measurement_error]}
  - label: five_at_once
    all:
      - {name: batches, options: {size: 0.5}}
      - {name: hidden, options: {reach: 0.4}}
      - {name: missing, options: {share: 0.05}}
      - {name: outliers, options: {share: 0.002}}
      - {name: skewed, options: {share: 0.3}}
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: auto, label: plain, options: {<<: *untold, adjust: false}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}, grid: {lambda_bic: [1, 2, 4, 8, 16, 32]}}
  # On numbers alone these two are the usual BOSS and PC, and faster than causal-learn's.
  - {name: mixed_boss, grid: {lambda_value: [1, 2, 4, 8, 16]}}
  - {name: mixed_pc, grid: &levels {alpha: [1.0e-5, 0.001, 0.01, 0.05]}}
  - {name: fci, grid: *levels}
  - {name: gfci, grid: {lambda_value: [1, 2, 4, 8, 16]}}
  - empty
  # These two run where their assumptions come nearest to holding.
  - {name: cam, grid: {cutoff: [1.0e-9, 1.0e-6, 0.001, 0.05]}, where: {scenario: [curved, gp, mlp, post_nonlinear]}}
  - {name: direct_lingam, where: {scenario: [outliers, skewed, heteroscedastic, post_nonlinear]}}
