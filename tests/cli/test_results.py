"""table, plot, report and show, on one sweep with awkward labels and failures."""

import html
import io
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import dagsim
from dagsim.files.graphs.formats import read_graph

ODD = "[=<script>x()</script> a_b & 5% $^~\\{#} é κ 日|*"
CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    learners = [
        "order_search",
        {"name": "order_search", "label": "twin"},
        {"name": "gao22", "label": "gao", "grid": {"gamma": [0.1, 2.0]}},
        {"name": "alg1", "label": ODD, "options": {"ordering": "threshold", "sigma": 0.01}},
    ]
    config = {"name": "c", "trials": 12, "n": 8, "d": 3, "m": [100, 1000], "learners": learners}
    return dagsim.run(config, out=out, jobs=1).folder


@pytest.fixture
def folder(cli, stored):
    return Path(shutil.copytree(stored, "my results"))


def test_the_best_and_its_equals_are_marked(cli, folder):
    flags = ("--measure", "shd", "--measure", "f1", "--against", "twin")
    table = pd.read_csv(io.StringIO(cli("table", folder, *flags, "--format", "csv").stdout))
    large = table.query("m == 1000 and measure == 'shd'").set_index("learner")
    assert large["best"].to_dict() == {
        "order_search": True,
        "twin": True,
        "gao[gamma=0.1]": True,
        "gao[gamma=2.0]": False,
        ODD: False,
    }
    assert large["p_value"][ODD] < 0.01 and large["difference"]["order_search"] == 0
    assert (
        "0.00 ± 0.00 *" in (text := cli("table", folder, *flags).stdout) and "– (12 failed)" in text
    )
    lines = cli("table", folder, "--format", "markdown").stdout.splitlines()[:4]
    assert (
        len({len(re.findall(r"(?<!\\)\|", line)) for line in lines}) == 1 and "**0.00" in lines[3]
    )


def test_a_summary_alone_gives_a_table_and_a_report(cli, folder):
    (folder / "trials.csv").unlink()
    assert "need trials.csv" in cli("table", folder).stdout
    assert "no trials.csv" in cli("table", folder, "--against", "twin", code=2).stderr
    cli("report", folder)


TWO = ("--measure", "shd", "--measure", "f1")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs texlive-latex-recommended")
def test_latex_compiles_within_the_page(cli, folder):
    wide, many = Path(__file__).parents[2] / "results/slow_peers", (*TWO, "--measure", "tpr")
    tables = [
        cli("table", *flags, "--format", "latex").stdout
        for flags in (
            (folder, "--against", "twin"),
            (folder, "--tune", "--side-by-side", *many),
            (folder, "--transpose", "--side-by-side", *many),
            (wide,),
            (wide, "--transpose"),
        )
    ]
    body = "\\usepackage{booktabs}\\begin{document}\n" + "\n".join(tables) + "\\end{document}"
    for points in (10, 11, 12):
        Path("t.tex").write_text(f"\\documentclass[{points}pt]{{article}}{body}")
        subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], check=True, capture_output=True)
        assert "Overfull \\hbox" not in Path("t.log").read_text("latin-1")


def test_latex_has_display_names_even_digits_and_footnotes(cli, folder):
    table = cli("table", folder, "--format", "latex", "--transpose", "--where", "m=100").stdout
    assert table.isascii() and "\\toprule" in table and "\\hline" not in table
    assert "--\\rlap{\\textsuperscript{a}}" in table and "{a}12 of 12 trials failed." in table
    main = dagsim.load(Path(__file__).parents[2] / "results/main").table("shd", format="latex")
    rows = [line.split(" & ")[1:] for line in main.splitlines() if "\\pm" in line and "&" in line]
    for column in zip(*rows, strict=True):
        assert len({len(x) for cell in column for x in re.findall(r"\d\.(\d+)", cell)}) <= 1
    assert "Algorithm 1" in main and "alg1" not in main


def test_measures_side_by_side_and_learners_as_rows(cli, folder):
    def cells(*flags):
        lines = cli("table", folder, "--format", "markdown", *flags).stdout.splitlines()
        return [re.split(r"(?<!\\)\|", x)[1:-1] for x in lines if x[:1] == "|" and "---" not in x]

    shd, f1 = cells("--measure", "shd"), cells("--measure", "f1")
    both = cells(*TWO, "--side-by-side")
    assert both[1:] == [a + b[1:] for a, b in zip(shd[1:], f1[1:], strict=True)]
    assert (both[0][1], both[0][6]) == (" SHD: order_search ", " F1: order_search ")
    turned = cells("--transpose")
    assert turned[0] == [" learner ", " m = 100 ", " m = 1000 "]
    assert [row[1:] for row in zip(*turned, strict=True)] == [tuple(row[1:]) for row in shd]
    one = cells(*TWO, "--side-by-side", "--transpose", "--where", "m=100")
    assert one[0] == [" learner ", " SHD ", " F1 "] and len(one) == 6


def test_the_report_takes_measures(cli, folder):
    cli("report", folder, "--measure", "f1", "--measure", "pag_shd")
    page = (folder / "report.html").read_text("utf-8")
    assert "<h3>mean: F1</h3>" in page and "<h3>SHD between PAGs</h3>" in page
    assert re.search(r"<tbody><tr><td>(order_search|twin)<", page)  # more is better
    assert "did you mean 'shd'" in cli("report", folder, "--measure", "shdd", code=2).stderr


def test_pag_shd_is_computed_on_request(cli, folder):
    results = dagsim.load(folder)
    assert results.trials["pag_shd"].isna().all()
    table = pd.read_csv(io.StringIO(results.table("pag_shd", format="csv", m=100)))
    trials = [results.trial(k, "gao[gamma=2.0]", m=100) for k in range(12)]
    errors = [dagsim.score(x.graph, x.truth, pag=True).pag_shd for x in trials]
    assert table.set_index("learner")["mean"]["gao[gamma=2.0]"] == pytest.approx(sum(errors) / 12)
    assert (results.compare("twin", "order_search", "pag_shd")["pairs"] == 12).all()
    (folder / "estimates.txt").unlink()
    assert "get no pag_shd" in cli("table", folder, "--measure", "pag_shd", code=2).stderr


def test_a_figure_of_ones_choice(cli, folder):
    figure = dagsim.load(folder).plot("gamma", "f1", ["gao", "twin"], "8.5x6cm", m=100)
    (axes,), summary = (
        figure.axes,
        dagsim.load(folder).summary.query("m == 100").set_index("learner")["f1"],
    )
    assert figure.get_size_inches() * 2.54 == pytest.approx([8.5, 6])
    assert [line.get_xydata().tolist() for line in axes.lines] == [
        [[0.1, summary["gao[gamma=0.1]"]], [2, summary["gao[gamma=2.0]"]]],
        [[0.1, summary["twin"]], [2, summary["twin"]]],
    ]
    cli("plot", folder, "--y", "seconds", "--title", "$my title", "--out", "f.svg")
    assert "$my title" in Path("f.svg").read_text() and "<text" not in Path("f.svg").read_text()
    for flags, message in (
        ("--x gama", "did you mean 'gamma'"),
        ("--size big", "3.3x2.5"),
        ("--y auroc", "no values"),
    ):
        assert message in cli("plot", folder, *flags.split(), code=2).stderr


def test_the_report_is_whole_and_its_commands_replay(cli, folder):
    cli("report", folder)
    page = (folder / "report.html").read_text("utf-8")
    assert page.count("<script>") == 1 and not re.search(r'(src|href)="(?!data:|#)', page)
    command = shlex.split(html.unescape(re.search(r"<pre>dagsim (.*?)</pre>", page)[1]))
    assert "stalled" in cli(*command).stdout and (folder / "trial-0" / "data.csv").exists()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Debian's chromium")
def test_the_report_in_a_browser(cli, folder):
    cli("report", folder)
    # In a frame, since the browser's own window cannot be as narrow as a phone.
    probe = """<iframe width=375 srcdoc="%s" onload="const page = this.contentDocument;
        const body = page.querySelector('tbody');
        const names = () => [...body.rows].map(row => row.cells[0].textContent);
        const head = page.querySelectorAll('th')[2]; head.click(); head.click();
        const fits = page.documentElement.scrollWidth <= 375;
        const drawn = [...page.images].every(image => image.naturalWidth > 0);
        document.title = JSON.stringify([names(), fits, drawn])"></iframe>"""
    Path("probe.html").write_text(
        "<meta charset=utf-8>" + probe % html.escape((folder / "report.html").read_text("utf-8")),
        "utf-8",
    )
    flags = [
        "--headless",
        "--no-sandbox",
        "--user-data-dir=profile",
        "--disable-background-networking",
        "--dump-dom",
    ]
    seen = subprocess.check_output(
        ["chromium", *flags, Path("probe.html").absolute().as_uri()], text=True
    )
    names, fits, drawn = json.loads(html.unescape(re.search("<title>(.*?)</title>", seen)[1]))
    assert (names[0], names[-1], fits, drawn) == ("gao[gamma=2.0]", ODD, True, True)


def test_show_gives_the_trial_that_was_scored(cli, folder):
    cli("show", folder, "--trial", "worst", "--learner", "gao", "--where", "m=100", "--out", "t")
    rows = dagsim.load(folder).trials.query("m == 100 and learner.str.startswith('gao')")
    assert (
        json.loads(cli("score", "t/found.csv", "t/truth.csv", "--json").stdout)["shd"]
        == rows["shd"].max()
    )
    assert pd.read_csv("t/data.csv").shape == (100, 8) and Path("t/difference.png").exists()


@pytest.mark.filterwarnings("ignore:.*was not stored")
def test_show_on_format_1(cli):
    shutil.copytree(CASES / "format1", "old")
    row = pd.read_csv("old/trials.csv").iloc[0]
    where = [f"--where={key}={row[key]}" for key in ("n", "m")]
    result = cli(
        "show", "old", "--trial", row["trial"], "--learner", row["learner"], *where, "--out", "t"
    )
    assert "estimate was not stored" in result.stderr and not Path("t/found.csv").exists()
    trial = dagsim.load("old").trial(row["trial"], row["learner"], n=row["n"], m=row["m"])
    assert trial.model.tau == pytest.approx(row["tau"]) and len(
        read_graph(Path("t/truth.csv")).edges
    ) == len(trial.truth.edges)


def test_a_torn_estimate_costs_nothing(cli, folder):
    config = json.loads((folder / "run.json").read_text("utf-8"))["config"] | {"name": folder.name}
    rows, estimates = folder / "trials.csv", folder / "estimates.txt"
    rows.write_bytes(b"".join(rows.read_bytes().splitlines(True)[:-3]))
    estimates.write_bytes(b"".join(estimates.read_bytes().splitlines(True)[:-2])[:-9])
    results = dagsim.run(config, out=".", jobs=1)
    for row in results.trials.query("status == 'ok' and trial > 9").itertuples():
        trial = results.trial(row.trial, row.learner, m=row.m)
        assert dagsim.score(trial.graph, trial.truth).shd == row.shd


def test_a_graph_file_is_found_again_and_checked(cli):
    Path("sub").mkdir()
    Path("sub/g.csv").write_text("parent,child\na,b\nb,c\n")
    Path("sub/c.yaml").write_text("family: g.csv\ntrials: 1\nm: 500\nlearners: gao22")
    assert "structural Hamming distance" in cli("run", "sub/c.yaml").stdout
    assert (trial := dagsim.load("results/c").trial(0)).graph == trial.truth
    Path("sub/g.csv").write_text("parent,child\na,b\na,c\n")
    assert "changed or moved" in cli("show", "results/c", "--trial", 0).stderr
