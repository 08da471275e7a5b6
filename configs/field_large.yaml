# The field's benchmark with up to 1,000 nodes, for our learners
trials: 2
family:
  - {name: er, label: ER-2, options: {k: 2}}
  - {name: er, label: ER-4, options: {k: 4}}
  - {name: sf, label: SF-4, options: {k: 4}}
n: [200, 500, 1000]
b_max: 2
m: 1000
timeout: 60
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
