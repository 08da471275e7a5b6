name: c
trials: 2
family: {name: er, options: {k: 1}}
n: 5
m: 100
scenario: [ideal, batches, curved, {all: [missing, skewed], label: both}]
learners: [{name: gao22, options: {b_min: 0.5}}, {name: pc, where: {scenario: ideal}}]
