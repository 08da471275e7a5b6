"""dagsim show"""

from pathlib import Path

import click

from dagsim.cli.options import parse_where, where_option

_FILES = (
    "data.csv",
    "targets.json",
    "truth.csv",
    "pag.txt",
    "found.csv",
    "difference.png",
    "error.txt",
)


@click.command()
@click.argument("folder", type=Path)
@click.option("--trial", "number", metavar="K", required=True, help="A trial's number, or worst.")
@click.option("--learner", metavar="LABEL", help="Needed if the sweep has several.")
@where_option
@click.option("--out", type=Path, help="The folder to write to.  [default: FOLDER/trial-K]")
def show(
    folder: Path, number: str, learner: str | None, where: tuple[str, ...], out: Path | None
) -> None:
    """Replay one trial of a sweep.

    It says what went wrong, and writes the trial's data, its true graph, the estimate, and a
    picture of their difference.
    """
    from dagsim.core.graphs.ancestral import MAX_PAG_NODES, pag_of
    from dagsim.core.graphs.ends import has_circles
    from dagsim.core.graphs.equivalence import equivalence_class
    from dagsim.core.graphs.picture import draw_difference
    from dagsim.core.text.writing import write_text
    from dagsim.experiments.api import load
    from dagsim.files.graphs.formats import graph_text
    from dagsim.files.layout import default_names
    from dagsim.files.tables.writing import write_sample
    from dagsim.models.scenarios.scenario import Sample

    trial = load(folder).trial(number, learner, **parse_where(where))
    setting = ", ".join(f"{k} = {v}" for k, v in trial.setting.items() if v not in (None, ""))
    click.echo(
        f"Trial {trial.number} of {trial.learner or 'the models'}: {trial.status or 'no row'}"
    )
    click.echo(setting)
    if trial.error:
        click.echo(trial.error.rstrip())
    for line in trial.reasons:
        click.echo(line)
    if out is None:
        out = folder / f"trial-{trial.number}"
        for name in _FILES:  # another learner's files must not pass for this one's
            (out / name).unlink(missing_ok=True)
    out.mkdir(parents=True, exist_ok=True)
    names, written = default_names(trial.setting["n"]), []
    truth, found = (graph and graph.renamed(names) for graph in (trial.truth, trial.graph))
    if trial.data is not None:
        sample = Sample(trial.data, trial.condition, trial.targets, trial.kinds)
        written += write_sample(out, sample, names)
    pag = None
    if (
        truth
        and len(names) <= MAX_PAG_NODES
        and (truth.hidden_causes or (found and has_circles(found)))
    ):
        pag = pag_of(truth)
    texts = {
        "truth.csv": truth and graph_text(truth, ".csv", all_nodes=True),
        "pag.txt": pag and graph_text(pag, ".txt"),
        "found.csv": found and graph_text(found, ".csv", all_nodes=True),
        "error.txt": trial.error,
    }
    for name, text in texts.items():
        if text:
            write_text(out / name, text)
            written.append(name)
    if truth and found:
        if pag and (found.bidirected or has_circles(found)):
            found, truth = pag_of(found), pag
        elif trial.status == "ok" and (found.is_class or truth.is_class):
            found, truth = equivalence_class(found), equivalence_class(truth)
        draw_difference(found, truth, out / "difference.png")
        written.append("difference.png")
    click.echo("\n".join(str(out / name) for name in written))
    if stale := [name for name in _FILES if name not in written and (out / name).exists()]:
        click.echo(f"Warning: {', '.join(stale)} in {out}: not of this trial", err=True)
