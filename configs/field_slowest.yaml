# The slowest peers on the field's easiest setting (needs the peers and gradient extras)
trials: 2
family: {name: er, label: ER-2, options: {k: 2}}
n: 20
b_max: 2
m: 1000
timeout: 240
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - top_down
  - sortnregress
  - flop
  - ges
  - notears
  - golem
