# The stress test's pairs: categories beside a hidden cause, and beside measurement error
# These are the graphs of stress.yaml, and need the peers extra too.
trials: 30
family: {name: er, label: ER-2, options: {k: 2}}
n: 30
b_min: 0.25
variance_range: [0.5, 2]
standardize: true
m: 1000
timeout: 900
scenario:
  - {label: categories_and_hidden, all: [categories, hidden]}
  - {label: categories_and_error, all: [categories, measurement_error]}
learners:
  - {name: auto, options: {d: null, b_min: null, sigma: null}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}}
  - mixed_pc
  - mixed_boss
