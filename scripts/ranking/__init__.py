"""The page results/ranking.md, which compares the learners and checks what `auto` says."""

from scripts.ranking import additive, ideal, series, stress, trust, variances

INTRODUCTION = """\
# How the learners rank

`make ranking` writes this page from the results stored beside it. *Errors* are the node pairs whose
edge is missing, extra or wrongly directed, counted between the equivalence class of the estimate
and that of the truth. Square brackets hold a 95% interval of the mean. The fewest errors are in
bold; where intervals overlap, the order is not certain. Seconds are for one graph on one core. The
manual has [the other terms](../docs/terms.md), and [the learners](../docs/learners.md).

**The peers are tuned, and `auto` is not.** In each setting, a peer's main option takes the value
that did best on as many other graphs; the configs list the values that were tried. DirectLiNGAM,
Top-down and Sortnregress have no such option. FLOP gains from restarting its search, and each table
says how many restarts it had. It takes no seed, so its figures move a little from run to run.

**A † marks data that were looked at while `auto` was made.** They are no independent test of it.
Our scenarios and studies were used then too, with other seeds. So expect less on a new table."""


def page() -> str:
    parts = (
        variances.ten_settings,
        stress.scenarios,
        stress.hidden_causes,
        stress.slow_peers,
        stress.twins,
        series.lagged,
        additive.outside,
        stress.real_data,
        ideal.papers_graphs,
        ideal.field,
        trust.calibration,
        trust.sound_links,
        trust.studies,
        trust.designs,
        trust.effects,
    )
    return "\n".join([INTRODUCTION, *(line for part in parts for line in part())]) + "\n"
