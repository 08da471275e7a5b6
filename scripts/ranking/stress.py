"""The learners where the assumptions fail: the stress test, and two real tables."""

from collections import Counter
from collections.abc import Iterator

from scripts.claim_checks.evidence import mean, where
from scripts.markdown import header, row
from scripts.ranking.cells import error_cells, failures, picked, read_csv, source, title, tuned
from scripts.twins import TWINS

OURS = ("auto", "plain")
MANY_ERRORS = 12


def scenarios() -> Iterator[str]:
    summary, verdicts = tuned("stress", "class_shd"), read_csv("verdicts")
    yield header(
        "The stress test",
        "Each [scenario](../docs/models.md#scenarios) breaks one assumption, on the same "
        f"{summary['trials'].min()} standardised graphs of 30 nodes and 60 edges, with 1,000 rows. "
        f"{source('stress')} "
        "[Your own method can join it](../docs/plugins.md#joining-the-stress-test)."
        "\n\n![Errors by scenario and learner](stress.png)"
        "\n\n![Mean ranks](stress_ranks.png)\n\n"
        "A wrong graph does least harm if it comes with a warning. So the last two columns count "
        "the tables on which `dagsim.learn` warned, and those on which it made over "
        f"{MANY_ERRORS} errors and did not. Those are separate runs, on the sweep's first tables "
        "(`make verdicts`).",
        *("Scenario", "`auto`", "The best peer", "Its errors", "Warned", "Wrong in silence"),
    )
    losses = []
    for scenario, said in verdicts.dropna(subset="errors").groupby("scenario", sort=False):
        rows = where(summary, scenario=scenario)
        peer = rows[~rows["learner"].isin(OURS)].nsmallest(1, "class_shd")
        values = mean(where(rows, learner="auto"), "class_shd"), mean(peer, "class_shd")
        ours, theirs = error_cells(values)
        theirs += failures(peer["failed"].item())
        counts = said["warned"], (said["errors"] > MANY_ERRORS) & ~said["warned"]
        name = picked(peer)
        yield row(f"`{scenario}`", ours, name, theirs, *(f"{x.sum()} of {len(x)}" for x in counts))
        if values[1].mean < values[0].mean:
            losses.append(f"under `{scenario}` to {title(peer['learner'].item())}")
    yield (
        f"\n**Where `auto` loses,** by the means: {'; '.join(losses) or 'nowhere here'}. Most "
        "peers were not built for these faults: they get the complete rows only, and most cannot "
        "use the conditions. `auto` was made with an eye on all these scenarios but "
        "`heteroscedastic` and `post_nonlinear`. FCI and GFCI are better judged by the next table."
    )


def hidden_causes() -> Iterator[str]:
    stress, pairs = tuned("stress", "pag_shd"), tuned("hidden_pairs", "pag_shd")
    learners = ("auto", "fci", "gfci", "flop-50-restarts")
    settings = {
        f"Stress test, `{name}`": rows
        for name, rows in stress.groupby("scenario")
        if str(name).startswith("hidden")
    }
    for (family, m, scenario), rows in pairs.groupby(["family", "m", "scenario"]):
        settings[f"{family}, m = {m:,}, `{scenario}`"] = rows
    yield header(
        "Hidden causes",
        "Here the estimates are held to the true partial ancestral graph, which says what data can "
        "tell if causes may be hidden. The numbers are "
        "[`pag_shd`](../docs/results.md#hidden-causes), in which a missing or extra edge costs 2. "
        "A cause of half the nodes links all of those in the truth, so the first rows are large. "
        "`auto` gets credit for the hidden causes that it reports. The later rows have "
        f"{pairs['trials'].min()} graphs of 20 nodes, with 20 or 40 edges and 4 or 10 hidden "
        "causes. " + source("hidden_pairs"),
        *("Data", *map(title, learners)),
    )
    losses = []
    for name, rows in settings.items():
        values = [mean(where(rows, learner=x), "pag_shd") for x in learners]
        yield row(name, *error_cells(values))
        if best := values.index(min(values)):
            losses.append(title(learners[best]))
    counts = "; ".join(f"in {k} to {name}" for name, k in Counter(losses).most_common())
    yield (
        f"\n**Where `auto` loses,** by the means of these {len(settings)} rows: {counts}. `auto` "
        "takes a hidden cause of two nodes for an edge however many rows there are, while FCI and "
        "GFCI gain from more. In denser graphs their tests miss many edges."
    )


def slow_peers() -> Iterator[str]:
    summary = tuned("slow_peers", "class_shd")
    learners = ("auto", "flop-50-restarts", "dagma_mlp", "gies", "gnies", "empty")
    yield header(
        "The slow peers",
        "Three peers take too long for the stress test. Here each runs where it was made to, on "
        f"{summary['trials'].min()} graphs of 10 nodes and 20 edges. DAGMA's networks are trained "
        "in a twentieth of their authors' steps, each twenty times as long; and standardised "
        "columns, as here, are known to be hard for them. GIES is made for `experiments`, and "
        f"GnIES for those that only change the noise. {source('slow_peers')}",
        *("Scenario", *map(title, learners)),
    )
    losses = []
    for scenario, rows in summary.groupby("scenario"):
        present = [x for x in learners if (rows["learner"] == x).any()]
        values = [mean(where(rows, learner=x), "class_shd") for x in present]
        cells = dict(zip(present, error_cells(values), strict=True))
        yield row(f"`{scenario}`", *(cells.get(label, "–") for label in learners))
        if best := values.index(min(values, key=lambda value: value.mean)):
            losses.append(f"under `{scenario}` to {title(present[best])}")
    yield f"\n**Where `auto` loses,** by the means: {'; '.join(losses) or 'nowhere here'}."


def twins() -> Iterator[str]:
    verdicts = read_csv("verdicts").dropna(subset="treated_wrongly")
    yield header(
        "Do the adjustments do harm?",
        "Each adjustment has an *innocent twin*: a table that looks as if it needed it, and does "
        "not. A twin is treated wrongly if `auto` takes logarithms, empties cells, or fits a "
        "hidden cause or measurement error; or, for the drug, the empty cell and directions, if "
        "the answer is wrong. The aim is at most 1 table in 10. The rules were made with an eye on "
        "these twins, drawn with other seeds (`scripts/twins.py`, `make verdicts`).",
        *("Twin of", "The table", "Treated wrongly", "Warned"),
    )
    for name, said in verdicts.groupby("scenario", sort=False):
        step, table = str(TWINS[str(name)].__doc__).split(": ", 1)
        counts = (f"{said[key].sum()} of {len(said)}" for key in ("treated_wrongly", "warned"))
        yield row(step, table[0].upper() + table[1:], *counts)


def real_data() -> Iterator[str]:
    summary = tuned("real_data", "class_shd")
    tables = {"sachs": "Proteins", "light-tunnel": "Light tunnel"}
    measures = {"shd": "SHD", "class_shd": "errors", "skeleton_f1": "F1 of the links"}
    yield header(
        "Real data",
        "The protein data † of Sachs et al. (2005), and the light tunnel † of Gamella, Peters and "
        f"Bühlmann (2025). Each has rows from several experiments, and a known graph. These are "
        f"means over {summary['trials'].min()} draws of {summary['m'].min():,} rows. The draws "
        "share rows, so they get no interval; and the peers, which were tuned on other draws, have "
        "in effect seen the truth. *SHD* is taken between DAGs, for the learners that "
        f"return one. {source('real_data')}",
        "Learner",
        *(f"{table}: {name}" for table in tables.values() for name in measures.values()),
    )
    summary = summary.assign(shd=summary["shd"].where(summary["exact"].notna()))
    cells = summary.set_index(["learner", "family"])[list(measures)].stack().dropna()
    for label in where(summary, family="light-tunnel").sort_values("class_shd")["learner"]:
        values = [cells.get((label, table, name)) for table in tables for name in measures]
        digits = (1, 1, 2) * len(tables)
        texts = ("–" if x is None else f"{x:.{k}f}" for x, k in zip(values, digits, strict=True))
        yield row(title(label), *texts)
    losses = []
    for table, name in tables.items():
        errors = where(summary, family=table).set_index("learner")["class_shd"].sort_values()
        if better := [title(x) for x in errors.index[errors < errors["auto"]]]:
            losses.append(f"on the {name.lower()}, to {'; '.join(better)}")
    yield f"\n**Where `auto` loses,** by the errors: {'. And '.join(losses) or 'nowhere here'}."
