import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dagsim import Graph
from dagsim.core.errors import InputError
from dagsim.core.text.cells import protect, unprotect
from dagsim.files.graphs.formats import EXTENSIONS, best_reading, graph_text, read_graph
from dagsim.files.knowledge_file import read_knowledge

COLLIDER = Graph("abc", ["ac", "bc"])
NAMES = [
    "a b",
    'say "hi"',
    "$x$",
    "größe",
    "=1+1",
    "'=x",
    "a,b;c",
    "x --> y",
    "back\\",
    "-1",
    "NA",
    "#1",
    "node",
    "a:b",
    "<&>",
]


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file").write_text(text, encoding)
        return tmp_path / "file"

    return write


@pytest.mark.filterwarnings("ignore:Tetrad cannot hold")
@pytest.mark.parametrize("extension", EXTENSIONS)
def test_names_and_edge_kinds_survive(save, extension):
    edges = list(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True))
    graph = Graph(NAMES, edges[2:], undirected=edges[:1], bidirected=edges[1:2])
    for encoding in ("utf-8", "utf-16"):
        assert read_graph(save(graph_text(graph, extension), encoding)) == graph
    circles = {"nondirected": edges[5:7], "partially_undirected": edges[7:]}
    pag = Graph(NAMES, edges[:1], bidirected=edges[1:2], partially_directed=edges[2:5], **circles)
    assert read_graph(save(graph_text(pag, extension))) == pag
    assert read_graph(save(graph_text(Graph(NAMES), extension, all_nodes=True))) == Graph(NAMES)


@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize(
    "text",
    [
        "Graph Nodes:\na;b;c;d;e\n\nGraph Edges:\n1. a o-> c\n2. c <-o b\n3. c --> d dd nl\n"
        "4. a o-o e\n",
        "a o-> c <-o b\nc -> d\ne o-o a\n",
        "pag { a @-> c; b @-> c; c -> d; a @-@ e }",
        "from,to,edge\na,c,o->\nb,c,o->\nc,d,-->\na,e,o-o\n",
        "a,b,c,d,e\n0,0,2,0,2\n0,0,2,0,0\n1,1,0,-1,0\n0,0,1,0,0\n2,0,0,0,0\n",  # causal-learn
        "a,b,c,d,e\n0,0,2,0,1\n0,0,2,0,0\n1,1,0,2,0\n0,0,3,0,0\n1,0,0,0,0\n",  # pcalg
    ],
)
def test_circle_marks_as_other_programs_write_them(save, text):
    pag = Graph("abcde", ["cd"], partially_directed=["ac", "bc"], nondirected=["ae"])
    assert read_graph(save(text)) == pag
    assert "a o-> c\n" in graph_text(pag, ".txt") and "a o-o e\n" in graph_text(pag, ".txt")


def test_a_matrix_that_two_programs_would_read_differently_gets_a_warning(save):
    with pytest.warns(UserWarning, match="causal-learn's marks"):
        assert read_graph(save("a,b,c\n0,0,2\n0,0,2\n1,1,0\n")).partially_directed == COLLIDER.edges


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_cycle_from_pc_reads_back_with_a_warning(save, extension):
    graph = Graph("abc", ["ab", "bc", "ca"], is_class=True)
    with pytest.warns(UserWarning, match="cycle"):
        assert read_graph(save(graph_text(graph, extension))) == graph


@given(st.text("'=+-@a", max_size=4))
def test_cells_stay_text_and_read_back(name):
    assert unprotect(protect(name)) == name
    assert not protect(name).startswith(("=", "+", "-", "@"))


@pytest.mark.parametrize(
    "text",
    [
        "parent,child\na,c\nb,c\n",
        "My graph\n\nTarget;Source;Weight\nc;a;0,5\n\nc;b;-1\nb;a;0\n",
        ",from,to\n0,a,c\n1,b,c\n",
        '"from" "to"\n"1" "a" "c"\n"2" "b" "c"\n',
        "a c\nb c\n",
        "a,c,0.5\nb,c,1\n",
        "a -> c\nb --> c\n",
        "a,b,c\n0,0,1\n0,0,-0.7\n0,0,0\n",
        ",a,b,c\nc,0,0,0\na,0,0,1\nb,0,0,1\n",
        "a\tb\tc\na\t0\t0\t1\nb\t0\t0\t1\nc\t0\t0\t0\n",
        "a b c\n0 0 -1\n0 0 -1\n1 1 0\n",
        "Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a --> c dd nl\n2. c <-- b\n\n"
        "Graph Attributes:\nBIC: 1\n",
        "digraph G { rankdir=LR; node [shape=box]; a -> c; c -> b [dir=back] }",
        "1. a -> c <- b\n",
        '- "a" → c; b => c  # both\n',
        "a,b,c\nm,-,kg\n0,0,1\n0,0,1\n0,0,0\n",
        "a,-->,c\nc,<--,b\n",
        "a c {}\nb c {'weight': 0.5, 'color': 'red'}\n",
        "a,c,TRUE\nb,c,TRUE\na,b,FALSE\n",
        "Gene1\tGene2\tEdgeWeight\na\tc\t2\nb\tc\t1\nb\ta\t0\n",
        "Source,Target,Type,Id,Label,Weight\na,c,Directed,0,,1\nb,c,Directed,1,,1\n",
        "node1,node2,endpoint1,endpoint2\na,c,TAIL,ARROW\nc,b,ARROW,TAIL\n",
        "My graph,,\na,b,c\n0,0,1\n0,0,1\n0,0,0\nSource: the lab\n",
        '[1] "[a][b][c|a:b]"',
        'dag {\nbb="0,0,1,1"\na [exposure,pos="0.1,-2"]\nc <- { a b }\n}',
        "/* x */ strict digraph { edge [dir=back]; { c:n -> {a; b} } a -> b [style=invis] }",
        "graph { 1 [label=<<b>a</b>>]; 1 -- c [dir=forward]; c -- b [dir=both arrowhead=none] }",
        '<graphml xmlns:y="y"><graph><node id="1"><y:NodeLabel>a</y:NodeLabel></node><node id="b"/>'
        '<edge source="b" target="c"/><edge source="c" target="1">'
        '<y:Arrows source="standard" target="none"/></edge></graph></graphml>',
        '{"directed": true, "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links": '
        '[{"source": "a", "target": "c"}, {"source": 1, "target": 2}]}',
        '{"nodes": ["a", "b", "c"], "arcs": [["a", "c"], ["b", "c"]]}',
    ],
)
@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
def test_ways_to_write_a_collider(save, text):
    assert read_graph(save(text)) == COLLIDER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("parent,child\na,b\nb,c\nc,a\n", "cycle: a -> b -> c -> a"),
        ("parent,child\na,a\n", "cycle: a -> a"),
        ("parent,child,directed\na,b,maybe\n", "'maybe'"),
        ("a,b,c\n0,1,0\n0,0\n0,0,0\n", "line 3 has 2 cells"),
        ("a,b,c,d\n0,1,0,0\n0,0,1,0\n0,0,0,0\n", "3 rows of 4 numbers"),
        ("a,b,c\n1,1,0\n0,1,0\n0,0,1\n", "diagonal"),
        ("from,to,weight\na,b,high\n", "line 2 has the weight 'high'"),
        ("from,to,kept\na,b,1\nb,c,0\n", "column 'kept'"),
        ("from,to,strength,direction\na,b,1,0.5\n", "column 'direction'"),
        ("a o-> b\nb o-> a\n", "two kinds"),
        ("from,to,weight\na,b,2\nTotal,,2\n", "line 3 has a weight, but"),
        ("a,b,c,d\n", "no rows"),
        ("a -> b, c\n", "line 1 is not an edge"),
        ("a -> b (0.5)\n", "line 1 is not an edge"),
        ("a -> b\nb ->\n", "line 2 is not an edge"),
        ("digraph { a -> b [arrowhead=tee] }", "'tee'"),
        ("dag { u [latent] u -> a }", "latent"),
        pytest.param("digraph {" + "subgraph {" * 3000, "limit of 100 levels", id="deep"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entity"),
        ("[a][b|z]", "parent 'z'"),
        ("a,b\n0,NA\n0,0\n", "missing"),
        ("Graph Nodes:\na;b\nGraph Edges:\n1. a x-> b\n", "line 4"),
        ("Graph Nodes:\na;b\nGraph Edges:\n1. a --> z\n", "'z'"),
        ("digraph { a -> }", "DOT"),
        ("<graphml><", "GraphML"),
        ("", "not a graph"),
    ],
)
def test_bad_graph_files(save, text, message):
    with pytest.raises(InputError, match=message):
        read_graph(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "tiers:\n- [no, 01, gone]\n- a b\nforbidden: [no -> 01, [01, no]]\n"
        "required:\n- [no, a b]\n",
        '/knowledge\naddtemporal\n\n2  "a b"\n1*  n* 01 gone\n\n'
        'forbiddirect\n\nrequiredirect\nno "a b"',
    ],
)
def test_knowledge_in_both_formats(save, text):
    knowledge = read_knowledge(save(text, "utf-16"), ["no", "01", "a b"], dropped=["gone"])
    assert knowledge.tiers == [["no", "01"], ["a b"]]
    assert set(knowledge.forbidden) == {("no", "01"), ("01", "no")}
    assert knowledge.required == [("no", "a b")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tier: [a]", "did you mean 'tiers'"),
        ("required: [a, b]", r"must be \[parent, child\]"),
        ("tiers: [[aa]]", "did you mean 'a'"),
        ("/knowledge\nforbiddirect\na b c", "line 3"),
        ("just words", "expected YAML"),
    ],
)
def test_bad_knowledge_files(save, text, message):
    with pytest.raises(InputError, match=message):
        read_knowledge(save(text), ["a", "b"])


def test_deep_and_long_dot(save):
    deep = "digraph {" + "subgraph {" * 90 + "a -> c; b -> c" + "}" * 91
    assert read_graph(save(deep)) == COLLIDER
    long = "digraph {" + "".join(f"n{i} -> n{i + 1};" for i in range(8000)) + "}"
    assert len(read_graph(save(long)).edges) == 8000


PIECES = [
    *'{}[];,=:"<>\n\t\\|01',
    "a",
    "b",
    " ",
    "->",
    "--",
    "<-",
    "subgraph",
    "edge",
    "dir",
    "/*",
    "-1",
]
STARTS = [
    "",
    "digraph {",
    "dag {",
    "from,to\n",
    "a,b\n0,",
    "Graph Nodes:\na;b\nGraph Edges:\n",
    '{"nodes":',
    "<graphml><graph>",
]


@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
@settings(max_examples=1500)
@given(
    st.sampled_from(STARTS),
    st.lists(st.sampled_from(PIECES), max_size=14),
    st.sampled_from(["", "}"]),
)
def test_any_text_is_refused_or_reads_back_the_same(save, start, pieces, end):
    try:
        graph = read_graph(save(start + "".join(pieces) + end))
    except InputError:
        return
    assert read_graph(save(graph_text(graph, ".dot"))) == graph


FILES = Path(__file__).parents[1] / "cases" / "files"


def test_a_flag_says_whose_marks_a_matrix_holds(cli):
    pair = FILES / "pcalg_pag.txt", FILES / "tetrad_pag.txt"
    guessed, told = cli("score", *pair), cli("score", *pair, "--marks", "pcalg", "--json")
    assert "--marks pcalg" in guessed.stderr and "marks" not in told.stderr
    assert json.loads(told.stdout)["pag_shd"] == 0
    assert (
        "no file is a matrix" in cli("score", pair[1], pair[1], "--marks", "pcalg", code=2).stderr
    )


def test_tetrads_line_for_no_edge_is_no_edge():
    assert read_graph(FILES / "tetrad_no_edge.txt").marks() == {("directed", ("A", "B"))}


@pytest.mark.parametrize(
    "text",
    [
        *(f"dag {{ U [{word}] U -> x }}" for word in ("latent", "unobserved", "u", "l")),
        "Graph Nodes:\n(U);x\n\nGraph Edges:\n1. U --> x",
    ],
)
def test_each_mark_of_a_latent_node_is_known(text, tmp_path):
    (path := tmp_path / "g.txt").write_text(text)
    reading = best_reading(path, ["x"])
    assert (reading.latent, reading.graph.edges) == (("U",), [("U", "x")])
    with pytest.raises(InputError, match="'U' is a latent node"):
        read_graph(path)
