# A program in R as a learner, at three levels of its tests, against the default learner
trials: 10
family: er
n: 10
m: 1000
timeout: 60
learners:
  - auto
  - name: command
    label: in-r
    options: {run: [Rscript, method.R, "{data}", "{graph}", "{level}"]}
    grid: {level: [0.00001, 0.001, 0.1]}
