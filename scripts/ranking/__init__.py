"""The page results/ranking.md, which ranks the learners by errors and by time."""

from scripts.ranking import field, variances

INTRODUCTION = """\
# How the learners rank

`make ranking` writes this page from the sweeps that `make variances` and `make field` store beside
it. *Errors* are the structural Hamming distance between the equivalence class of the estimate and
that of the truth: the number of node pairs whose edge is missing, extra or wrongly directed. "±"
gives a 95% interval, which is wide for two or three graphs, even where none had an error. Seconds
are a trial's mean on one core. FLOP takes no seed, so its figures move a little from run to run."""


def page() -> str:
    parts = (variances.ten_settings, variances.calibration, field.tables, field.losses)
    return "\n".join([INTRODUCTION, *(line for part in parts for line in part())]) + "\n"
