import pytest
from hypothesis import given
from hypothesis import strategies as st

from dagsim import Graph
from dagsim.errors import InputError
from dagsim.files.graph_formats import EXTENSIONS, graph_text, read_graph
from dagsim.files.knowledge_file import read_knowledge
from dagsim.text.cells import protect, unprotect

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


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_names_and_edge_kinds_survive(save, extension):
    edges = list(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True))
    graph = Graph(NAMES, edges[2:], undirected=edges[:1], bidirected=edges[1:2])
    for encoding in ("utf-8", "utf-16"):
        assert read_graph(save(graph_text(graph, extension), encoding)) == graph
    assert read_graph(save(graph_text(Graph(NAMES), extension))).edges == []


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
        '{"nodes": ["a", "b", "c"], "arcs": [["a", "c"], ["b", "c"]]}',
    ],
)
def test_ways_to_write_a_collider(save, text):
    assert read_graph(save(text)) == COLLIDER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("parent,child\na,b\nb,c\nc,a\n", "cycle: a -> b -> c -> a"),
        ("parent,child\na,a\n", "cycle: a -> a"),
        ("parent,child,directed\na,b,maybe\n", "'maybe'"),
        ("0,1,0\n0,0,1\n0,0,0\n", "header"),
        ("a,b\n0,NA\n0,0\n", "missing"),
        ("Graph Nodes:\na;b\nGraph Edges:\n1. a o-> b\n", "o->"),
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
