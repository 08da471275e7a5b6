# The field's benchmark at n = 50 with the slow peers (needs the peers and gradient extras)
# NOTEARS is left out: it nears the time limit at n = 20. DirectLiNGAM needs this noise.
trials: 3
family:
  - {name: er, label: ER-2, options: {k: 2}}
  - {name: er, label: ER-4, options: {k: 4}}
  - {name: sf, label: SF-4, options: {k: 4}}
n: 50
b_max: 2
noise: gumbel
m: 1000
timeout: 40
timings: true
learners:
  - {name: auto, options: &untold {d: null, b_min: null, sigma: null}}
  - {name: order_search, options: *untold}
  - top_down
  - sortnregress
  - flop
  - pc
  - boss
  - grasp
  - direct_lingam
  - dagma
