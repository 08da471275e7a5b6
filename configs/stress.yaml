# Who breaks under what: every scenario, with auto and its peers (needs the peers extra)
# To add your method, copy this file and add a line such as `- "mine.py:learn"` under learners.
trials: 30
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
  - categories
  - ordinal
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
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}}
  # These four skip gp, mlp, categories and ordinal, which have peers of their own.
  - name: pc
    where: &linear
      scenario:
        [ideal, "hidden[count=1]", "hidden[count=3]", hidden_pairs, batches, unlabelled_batches, experiments,
         two_shifts, missing, outliers, measurement_error, skewed, curved, five_at_once]
  - {name: boss, where: *linear}
  - {name: direct_lingam, where: *linear}
  - {name: fci, where: *linear}
  - {name: cam, where: {scenario: [curved, gp, mlp]}}
  - {name: mixed_pc, where: {scenario: categories}}
  - {name: mixed_boss, where: {scenario: categories}}
  - {name: gies, where: {scenario: experiments}}
  # GnIES is for experiments that cut no edge, and with ten of them it takes minutes a table.
  - {name: gnies, options: {approach: told, center: false}, where: {scenario: two_shifts}}
