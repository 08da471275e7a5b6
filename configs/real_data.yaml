# Two real systems with a known graph, each under several experiments (needs peers, and five files)
# Put these in configs/data/. Each table has a last column, `condition`, that names its row's experiment.
#   sachs.csv.gz, sachs-truth.csv: the protein data of Sachs et al. (2005) and their accepted graph, from
#     github.com/cmu-phil/example-causal-datasets (CC0). Its rows come in nine blocks, one an experiment,
#     of 853, 902, 911, 723, 810, 799, 848, 913 and 707 rows.
#   light-tunnel.csv.gz, light-tunnel-truth.csv, light-tunnel-targets.json: the data set
#     lt_interventions_standard_v1 of Gamella, Peters and Bühlmann (2025), from causalchamber.org
#     (CC BY 4.0). docs/models.md says which columns and experiments, and gives the files' forms.
trials: 10
family:
  - name: data
    label: sachs
    options: {table: data/sachs.csv.gz, truth: data/sachs-truth.csv, condition: condition}
  - name: data
    label: light-tunnel
    options:
      table: data/light-tunnel.csv.gz
      truth: data/light-tunnel-truth.csv
      condition: condition
      targets: data/light-tunnel-targets.json
m: 5000
timeout: 900
learners:
  - {name: auto, options: {d: null}}
  - {name: flop, label: flop-50-restarts, options: {restarts: 50}, grid: {lambda_bic: [2, 4, 8, 32, 128]}}
  - {name: mixed_boss, grid: {lambda_value: [2, 4, 8, 32, 128]}}
  - {name: mixed_pc, grid: {alpha: [1.0e-12, 1.0e-5, 0.01]}}
  - direct_lingam
  - {name: gies, grid: {lambda_value: [2, 8, 32]}, where: {family: light-tunnel}}
  - empty
