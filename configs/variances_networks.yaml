# auto on two gene networks with their own weights (needs the peers extra, and two files)
# The networks are from the bnlearn repository (Scutari, CC BY-SA). pgmpy 1.0.0 ships them as
# ecoli70.json and arth150.json in pgmpy/utils/example_models. Put both in configs/networks/.
trials: 60
family:
  - {name: networks/ecoli70.json, label: ecoli70}
  - {name: networks/arth150.json, label: arth150}
weights: file
m: 1000
timeout: 60
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - {name: flop, label: flop-20-restarts, options: {restarts: 20}, grid: {lambda_bic: [1, 2, 4]}}
