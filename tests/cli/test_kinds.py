"""Tables of text, truths and codes, however they were saved."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.files.tables.reading import TableOptions, read_table
from tests.steps.tables import found, learned
from tests.steps.test_additive_model import STUDY, links, study

CASES = Path(__file__).parents[1] / "cases"


def edge_list(result):
    return pd.read_csv(io.StringIO(result.stdout))


def words(m=300):
    frame = study(m)[["region", "insured"]]
    plan = np.where(
        np.arange(m) % 5,
        frame["region"].map({"north": "None", "south": "Plan 1", "east": "Plan 2"}),
        "Plan 2",
    )
    return frame.assign(plan=plan, test=np.where(np.arange(m) % 3, "+", "-"))


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize(("above", "below"), [("", ""), ("A survey\n\n", "Source: ours\n")])
def test_a_file_of_text_alone_keeps_its_header_and_every_level(tmp_path, separator, above, below):
    (tmp_path / "t.csv").write_text(above + words().to_csv(index=False, sep=separator) + below)
    with pytest.warns(DagsimWarning, match="skipped") if above else np.errstate():
        table = read_table(tmp_path / "t.csv", TableOptions())
    assert list(table) == list(words()) and table.to_numpy().tolist() == words().to_numpy().tolist()


def test_text_without_a_header_says_so(tmp_path):
    words().to_csv(tmp_path / "t.csv", index=False, header=False)
    with pytest.warns(DagsimWarning, match="found no header"):
        assert len(read_table(tmp_path / "t.csv", TableOptions())) == 300


def test_rows_whose_only_number_is_missing_stay(tmp_path):
    frame = study(200)[["region", "age", "insured"]]
    frame.loc[[0, 7], "age"] = np.nan
    frame.to_csv(tmp_path / "t.csv", index=False)
    table = read_table(tmp_path / "t.csv", TableOptions())
    assert table["region"].tolist() == frame["region"].tolist()


def test_every_way_to_hold_a_category_gives_one_graph(tmp_path):
    frame = study()
    labelled = frame.astype({"region": "category", "insured": "category"})
    labelled.to_stata(tmp_path / "t.dta", write_index=False)
    frame.to_excel(tmp_path / "t.xlsx", index=False)
    coded = frame.assign(
        region=labelled["region"].cat.codes * 10, insured=frame["insured"] == "yes"
    )
    graphs = [learned(x)[0] for x in (frame, labelled, tmp_path / "t.dta", tmp_path / "t.xlsx")]
    for graph in [*graphs, learned(coded, category="region")[0]]:
        assert links(graph) == STUDY and graph.weights == pytest.approx(graphs[0].weights)


def test_statas_value_labels(cli):
    path = CASES / "files" / "value_labels.dta"
    result = cli("learn", path, "--details")
    assert "'region' (3 levels)" in result.stderr and "levels" in set(edge_list(result)["form"])
    assert set(read_table(path, TableOptions()).attrs["labels"]["region"].values()) == {
        "north",
        "south",
        "east",
    }
    assert edge_list(cli("learn", path, "--number", "region"))["weight"].notna().all()
    cli("learn", path, "--learner", "pc")


def test_constants_and_ids_are_left_out_even_from_knowledge():
    frame = study().assign(wave=1, country="Chad", name=lambda t: t.index.map("patient {}".format))
    graph, said = learned(frame, knowledge={"tiers": [["name", "wave", "age"], ["income"]]})
    assert graph.nodes == list(study()) and links(graph) == STUDY
    assert "one value only: 'wave', 'country'" in said and "too many levels: 'name'" in said
    data = np.column_stack([np.ones(800), frame[["age", "income"]]])
    assert (learned(data)[0].nodes, links(learned(data)[0])) == ([0, 1, 2], ["1-2"])


@pytest.mark.parametrize(
    ("other", "outcome"), [("North", "count as two levels"), ("north ", "were taken as one")]
)
def test_levels_that_differ_in_case_or_blanks(other, outcome):
    frame = study()
    frame.loc[frame["region"].eq("north").idxmax(), "region"] = other
    assert outcome in learned(frame)[1]


def test_numbers_with_a_few_words_are_refused_unless_they_are_called_levels(cli):
    study().assign(children=lambda t: np.array(["0", "1", "2", "3+"])[t.index % 4]).to_csv(
        "t.csv", index=False
    )
    assert "'3+' on line 5" in cli("learn", "t.csv", code=2).stderr
    assert "'children' (4 levels)" in cli("learn", "t.csv", "--category", "children").stderr
    assert "scale, each the coarse" in cli("learn", "t.csv", "--ordered", "children").stderr


def test_ordered_words_need_their_order(cli):
    frame = study()
    frame.assign(income=pd.qcut(frame["income"], 3, ["low", "middle", "high"])).to_csv(
        "t.csv", index=False
    )
    assert (
        "--ordered 'income=high,low,middle'"
        in cli("learn", "t.csv", "--ordered", "income", code=2).stderr
    )
    assert "lacks 'high'" in cli("learn", "t.csv", "--ordered", "income=low,middle", code=2).stderr
    edges = edge_list(cli("learn", "t.csv", "--ordered", "income=low,middle,high"))
    weights = {frozenset(edge): weight for *edge, weight, _ in edges.to_numpy()}
    assert weights[frozenset(["age", "income"])] > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"category": "regoin"}, "did you mean 'region'"),
        ({"number": "region"}, "'region' has words"),
        ({"number": "age", "ordered": "age"}, "cannot be both"),
        ({"learner": "order_search"}, "takes numbers only.*'region', 'insured'.*auto"),
    ],
)
def test_bad_kinds_get_one_message(options, message):
    with pytest.raises(InputError, match=message):
        dagsim.learn(study(), **options)


def test_too_many_columns_with_a_category_are_refused():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 300))).assign(g=list("abc") * 20)
    with pytest.raises(InputError, match="300 columns at most"):
        dagsim.learn(frame)


def test_whole_numbers_that_look_like_codes_name_the_flag():
    rng = np.random.default_rng(0)
    code = rng.integers(12, size=900)
    graph, said = learned(
        pd.DataFrame({"job": code, "pay": rng.normal(size=12)[code] + rng.normal(size=900)})
    )
    assert found(graph, "codes").columns == ("job",) and "category='job'" in said


def test_a_plug_in_that_asks_for_kinds_gets_codes():
    def spy(data, kinds):
        assert kinds == ["number", "category", "number", "number", "category"]
        assert set(data[:, 1]) == {0, 1, 2}
        return dagsim.Graph(5, [(1, 2), (0, 2)])

    assert learned(study(), spy)[0].edges == [("age", "income"), ("region", "income")]


def test_the_u_shape_and_the_answers(cli):
    result = cli("learn", CASES / "tables" / "u-shape.csv", "--details", "--mark-open")
    edges = edge_list(result)
    assert list(edges)[4:] == ["form", "sign", "strength", "sound", "settled"]
    assert edges[["parent", "child", "form", "settled"]].to_numpy().tolist() == [
        ["age", "income", "line", False],
        ["age", "visits", "curve", True],
        ["visits", "cost", "curve", True],
    ]
    assert links(learned(CASES / "tables" / "answers.csv")[0]) == [
        "q1-q2",
        "q2-q3",
        "q3-q4",
        "q4-q5",
    ]


def test_pictures_of_the_graph_and_of_a_column(cli):
    study().to_csv("t.csv", index=False)
    Path("k.yaml").write_text("tiers: [[age, region], [income, visits], [insured]]")
    learn = ("learn", "t.csv", "--knowledge", "k.yaml", "--plot", "p.svg")
    for column, text in (
        ("income", "north"),
        ("insured", "insured = yes"),
        (None, "both, or by level"),
    ):
        cli(*learn, *(("--plot-column", column) if column else ()))
        assert text in Path("p.svg").read_text()
    assert "has no parents" in cli(*learn, "--plot-column", "age", code=2).stderr
    assert "needs --plot" in cli("learn", "t.csv", "--plot-column", "age", code=2).stderr


@pytest.mark.parametrize("extension", ["csv", "dot", "graphml"])
def test_a_graph_with_details_reads_back(cli, extension):
    study().to_csv("t.csv", index=False)
    cli("learn", "t.csv", "--out", "plain.csv")
    cli("learn", "t.csv", "--details", "--out", f"g.{extension}")
    assert "curve" in Path(f"g.{extension}").read_text()
    assert '"shd": 0' in cli("score", f"g.{extension}", "plain.csv", "--json").stdout
