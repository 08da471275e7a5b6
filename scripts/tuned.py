"""Write a sweep's tuned.csv: its means with each grid tuned, which a clone has no trials for."""

import sys

import pandas as pd

import dagsim
from dagsim.experiments.report.compare.tuning import tuned_sweep
from dagsim.experiments.store.setting import CELL_KEYS
from scripts.claim_checks.evidence import RESULTS

_TUNED_BY = {"series": ("skeleton_f1",)}
_USUALLY_BY = ("class_shd", "pag_shd")
_KEPT = ("exact", "true_edges", "shd", "skeleton_f1", "seconds")


def tuned_means(name: str) -> pd.DataFrame:
    """A block of rows for each measure, by which the points were picked too."""
    results, blocks = dagsim.load(RESULTS / name), []
    for measure in _TUNED_BY.get(name, _USUALLY_BY):
        has_it = results.trials.groupby("scenario")[measure].transform("count") > 0
        if has_it.any():
            summary = tuned_sweep(results.stored, results.trials[has_it], measure, False)[0].summary
            columns = [*CELL_KEYS, "picked", "tied", "trials", "failed", measure, f"{measure}_se"]
            columns += [x for x in _KEPT if x in summary and x != measure]
            blocks.append(summary[columns].assign(tuned_by=measure))
    return pd.concat(blocks)


if __name__ == "__main__":
    for sweep in sys.argv[1:]:
        tuned_means(sweep).to_csv(RESULTS / sweep / "tuned.csv", index=False, float_format="%.6g")
