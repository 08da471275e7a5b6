# The field's benchmark with the learners that take seconds (needs the peers extra)
# The other field_ configs add slower peers and larger graphs, with fewer trials of the same graphs.
trials: 6
family:
  - {name: er, label: ER-2, options: {k: 2}}
  - {name: er, label: ER-4, options: {k: 4}}
  - {name: sf, label: SF-4, options: {k: 4}}
n: [20, 50, 100]
b_max: 2
noise: [gaussian, exponential, gumbel]
m: 1000
timeout: 30
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - top_down
  - sortnregress
  - flop
