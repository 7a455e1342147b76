import gzip
import json
import re

import networkx as nx
import numpy as np
import pytest
import scipy.io

from qwcircuits.errors import InputError, LimitError
from qwcircuits.formats.graph_files import read_graph
from qwcircuits.formats.labels import parse_label
from tests.formats.samples import EDGES, GRAPHS

SAVINGS = {
    "clean": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "utf-16": lambda text: text.rstrip().encode("utf-16"),
    "spaced": lambda text: text.replace("\n", " \n\n").encode("utf-8-sig"),
    "gzip": lambda text: gzip.compress(text.encode()),
}
BANNER = "%%MatrixMarket matrix coordinate real general\n"
WEIGHT_KEY = '<key id="w" attr.name="weight" attr.type="double"><default>3</default></key>'
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def weighted_edges(graph):
    ends = tuple if graph.is_directed() else frozenset
    return {ends((u, v)): weight for u, v, weight in graph.edges(data="weight", default=1)}


def summary(graph):
    """Write a graph as "1-2 2-3:0.5", with > for an arc."""
    mark = ">" if graph.is_directed() else "-"
    edges = sorted(graph.edges(data="weight", default=1))
    return " ".join(f"{u}{mark}{v}" + ("" if w == 1 else f":{w:g}") for u, v, w in edges)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", GRAPHS)
def test_every_format_however_it_is_saved(saved, name, saving):
    text, labels, weighted = GRAPHS[name]
    graph = read_graph(saved(SAVINGS[saving](text), name.upper() + ".GZ" * (saving == "gzip")))
    assert type(graph) is nx.Graph
    assert set(graph) == set(labels)
    assert weighted_edges(graph) == {
        frozenset((labels[u], labels[v])): weight if weighted else 1 for u, v, weight in EDGES
    }


@pytest.mark.parametrize("name", sorted(GRAPHS.keys() - {"graph.g6"}))
def test_content_shows_the_format(saved, name):
    assert read_graph(saved(GRAPHS[name][0], "download")).size() == 4


WRITERS = {
    "a.txt": nx.write_edgelist,
    "b.txt": nx.write_weighted_edgelist,
    "a.graphml": nx.write_graphml,
    "a.gml": nx.write_gml,
    "a.net": nx.write_pajek,
    "a.json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
    "a.csv": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph), delimiter=","),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_what_libraries_write_comes_back(tmp_path, name, directed):
    graph = nx.gnp_random_graph(9, 0.5, seed=1, directed=directed)
    for number, (u, v) in enumerate(graph.edges):
        graph[u][v]["weight"] = 3.0 ** (number - 12)
    WRITERS[name](graph, tmp_path / name)
    read = read_graph(tmp_path / name, directed=directed if name.endswith("txt") else None)
    assert list(read) == list(graph)
    assert weighted_edges(read) == weighted_edges(graph)


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
def test_matrix_market_arcs_go_from_row_to_column(tmp_path, layout):
    scipy.io.mmwrite(tmp_path / "a.mtx", layout([[0, 2, 0], [0, 0, 0.5], [0, 0, 0]]))
    assert summary(read_graph(tmp_path / "a.mtx")) == "1>2:2 2>3:0.5"


@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6])
def test_graph6_past_62_vertices(tmp_path, write):
    write(nx.cycle_graph(63), tmp_path / "a")
    assert weighted_edges(read_graph(tmp_path / "a")) == weighted_edges(nx.cycle_graph(63))


@pytest.mark.parametrize(
    ("text", "options", "expected", "note"),
    [
        ("My graph\n1 2\n2 3\n3 4", {}, "1-2 2-3 3-4", "'My graph'"),
        ("Survey, May 2024\n\nA B\n1 2\n2 3\n3 4", {}, "1-2 2-3 3-4", "title"),
        ("Friends,\n,\nfrom,to\na,b\nb,c", {}, "a-b b-c", "title"),
        ("My friends\nsource target\na b\nb c", {}, "a-b b-c", "title"),
        ("sep=;\nvon;nach;Gewicht\na;b;0,5\nb;c;1,250", {}, "a-b:0.5 b-c:1.25", "Gewicht"),
        ("1 2 0,5\n2 3 1,5", {}, "1-2:0.5 2-3:1.5", None),
        ("a b 0,5\nb c 2", {}, "a-b:0.5 b-c:2", None),
        ("1\t2\n2 3 # late\n 3   4", {}, "1-2 2-3 3-4", None),
        ("1,\t2\n2,\t3\n3,\t4", {}, "1-2 2-3 3-4", None),
        (",,,\n,1,2,\n,2,3,\n,3,4,", {}, "1-2 2-3 3-4", "1 empty column"),
        ('"a, b" c\nc "d e"', {}, "a, b-c c-d e", None),
        ("Room 1,2\nRoom 2,2", {"header": False}, "2-Room 1 2-Room 2", "text"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}", {}, "(0, 0)-(0, 1) (0, 1)-(1, 1)", None),
        ("1 2 {'weight': np.float64(2.5), 'c': 'x'}\n2 3 {}", {}, "1-2:2.5 2-3", "['c']"),
        ("1 -> 2\n2 -> 3", {}, "1>2 2>3", None),
        ("u v\nv w", {}, "u-v v-w", None),
        ("a b\nb c\nc 1\n1 2\n2 3", {}, "1-2 1-c 2-3 a-b b-c", "text"),
        ("a b\nb c\n1 2\n2 3", {}, "1-2 2-3 a-b b-c", "text"),
        ("7 007\n7 8\n8 9", {}, "007-7 7-8 8-9", "'007'"),
        ("bob,al\nBob,al", {}, "Bob-al al-bob", "differ in case"),
        ("a,b\n#x,a\nb,c", {}, "a-b b-c", "'#x,a'"),
        (",source,target\n0,5,6\n1,6,7", {}, "5-6 6-7", "Column 1"),
        (",0,1\n0,5,6\n1,6,7\n2,7,8", {}, "5-6 6-7 7-8", "Column 1"),
        ('"from" "to"\n"1" 5 6\n"2" 6 7\n"3" 7 8', {}, "5-6 6-7 7-8", "Column 1"),
        ("Id,Weight,Target,Source,Type\n0,3,a,b,Directed", {}, "b>a:3", "'Id'"),
        ("source,target,year\n1,2,1999\n2,3,2001", {}, "1-2 2-3", "'year'"),
        ("source,target,weight\n1,2,\n2,3,4", {}, "1-2 2-3:4", "weight 1 to 1 edge"),
        ("from,to\n1,2\nfrom,to\n2,3", {}, "1-2 2-3", "repeats of the header"),
        ("3\n1 2\n2 3", {}, "1-2 2-3", "'3'"),
        ("3 2\n1 2 5\n2 3 6", {}, "1-2:5 2-3:6", "'3 2'"),
        ("1 2\n1 2\n2 2", {}, "1-2 2-2", "1 edge listed again"),
        ("1 2 1\n1 2 2", {}, "1-2:1.5", "mean"),
        ("1 2\n2 1\n2 3", {}, "1-2 2-3", "--directed"),
        ("1 2 1\n2 1 2", {"directed": False}, "1-2:1.5", "mean"),
        ("1 2 1\n2 1 2", {"directed": True}, "1>2 2>1:2", None),
        ("p edge 2 1\ne 1 2", {"directed": True}, "1>2 2>1", "each way"),
        ("p sp 3 2\na 1 2 7\na 2 3 1", {}, "1>2:7 2>3", None),
        ("p edge 2 2\ne 1 2", {}, "1-2", "counts each twice"),
        ("# Directed graph\n# Nodes: 9 Edges: 9\n1 2", {}, "1>2", "cut short"),
        ("% asym\n1 2 3 1000\n2 3 1 1001", {}, "1>2:3 2>3", "Column 4"),
        ("% bip unweighted\n1 1\n1 2", {}, "L1-R1 L1-R2", "two sides"),
        ("0 1\n2 3", {"format": "edgelist"}, "0-1 2-3", None),
        ("0 1\n2 3", {"format": "matrix"}, "0>1 1>0:2 1>1:3", "2×2"),
        ("0 1 1\n1 0 0\n1 0 0", {}, "0-1 0-2", "3×3"),
        ("0,1,2\n0,1,1\n1,0,0\n1,0,0", {}, "0-1 0-2", "header"),
        ("a,b,c\n0,1,1\n1,0,0\n1,0,0", {}, "a-b a-c", "3×3"),
        ("a 0 1 1\nb 1 0 0\nc 1 0 0", {}, "a-b a-c", "3×3"),
        ("a b c\na 0 1 1\nb 1 0 0\nc 1 0 0", {}, "a-b a-c", "3×3"),
        ("x,b,a\na,2,\nb,,", {}, "a>b:2", "empty cell"),
        ("x,y\na,b\nb,c", {"header": True}, "a-b b-c", "header"),
        ("x,y\na,b\nb,c", {"header": False}, "a-b b-c x-y", None),
        ("Cx\nC]", {"format": "graph6", "graph_index": 1}, "0-2 0-3 1-2 1-3", "graph 1"),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3", {}, "1>2 2>3 3>2", None),
        ("*Vertices 3\n1 a\n2 a\n*Edgeslist\n1 2 3", {}, "1-2 1-3", "ids"),
        ("*Vertices 2\n*Matrix\n0 0.5\n0 0", {}, "1>2:0.5", None),
        (BANNER + "2 2 2\n1 2 0,5\n2 1 0", {}, "1>2:0.5", "stored as 0"),
        ("[[1, 2], [2, 3], [3, 4]]", {}, "1-2 2-3 3-4", None),
        ('[{"source": 1, "target": 2}]', {}, "1-2", None),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [[1, 0]]}', {}, "a-b", "positions"),
        (
            f'<graphml><graph edgedefault="directed">{NODES}<edge source="a" target="b"/>'
            '<edge source="b" target="c" directed="false"/></graph></graphml>',
            {},
            "a>b b>c c>b",
            None,
        ),
        (
            f'<graphml><graph><node id="g"><graph>{NODES}<edge source="a" target="b"/></graph>'
            "</node></graph></graphml>",
            {},
            "a-b",
            "nested",
        ),
        (
            f'<graphml>{WEIGHT_KEY}<graph>{NODES}<edge source="a" target="c"/></graph><graph>'
            f'{NODES}<edge source="a" target="b"/><edge source="b" target="c"><data key="w">0.5'
            f'</data></edge></graph><graph>{NODES}<edge source="c" target="c"/></graph></graphml>',
            {"graph_index": 1},
            "a-b:3 b-c:0.5",
            "graph 1",
        ),
        (
            f'<graphml><key id="d" yfiles.type="edgegraphics"/><graph>{NODES}<edge source="a" '
            'target="b"><data key="d"><Arc xmlns="urn:y"><EdgeLabel>4</EdgeLabel></Arc></data>'
            "</edge></graph></graphml>",
            {},
            "a-b",
            "['label'] were not used",
        ),
    ],
)
def test_layouts(saved, text, options, expected, note):
    graph = read_graph(saved(text), **options)
    assert summary(graph) == expected
    notes = graph.graph["notes"]
    assert notes == [] if note is None else note in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("0 1\n1 0", "format='matrix' (--format matrix) or format='edgelist'"),
        ("1 2 1\n2 3 1\n3 1 1", "3×3 matrix or a list of 3 edges"),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1", "must be square"),
        (",a,b,c\na,0,1,2\nb,1,0,3", "labels of a matrix"),
        (",a,b,remark\na,0,1,x\nb,1,0,y", "labels of a matrix"),
        (",a,b\na,NaN,1\nb,1,0", "Line 2: 'NaN'"),
        ("x,y\na,b\nb,c", "header=True (--header) or header=False (--no-header)"),
        ("3 3\n1 2\n2 3\n3 1", "numbers of vertices and edges"),
        ("1 2 1\n2 1 2", "directed=False (--undirected)"),
        (">>graph6<<Cx\nC]", "graph_index=0 (--graph-index 0)"),
        ("graph [ node [ id 1 ] ]\ngraph [ ]", "2 graphs"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 3", "2 graphs"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("1 2\n2 3\n3", "Line 3"),
        ("1 2 3 4\n2 3\n3 4", "Line 2"),
        (",2\n2,3\n3,4", "lacks a vertex"),
        ("1,2\n#N/A,3\n3,4", "Line 2 has '#N/A'"),
        ('1,"[2, 3]"\n2,"[3]"', "neighbours"),
        ("New York Boston\nNew York Austin", "double quotes"),
        ('a,"b\nb,c\nc,d', "quote"),
        ("a,b,1\nb,c,inf", "Line 2: 'inf'"),
        ("a\tb\t1,250\nb\tc\t3", "thousands"),
        ("a;b;1.250\nb;c;3,5", "thousands"),
        ("source,target\n", "no edges"),
        ("source,weight\na,2\nb,3\nc,2", "Column 2 ('weight') would be an end"),
        ("p edge 3 3\ne 1 2", "promises 3 edges"),
        ("p edge 3 1\ne 0 2", "Line 2: there is no vertex 0"),
        ("p cnf 1 1\n1 0", "CNF"),
        ("*Vertices 2\n*Matrix\n0 1", "1 rows"),
        (BANNER + "2 3 1\n1 2 1", "square"),
        (BANNER + "2 2 2\n1 2 1", "promises 2 entries"),
        (BANNER.replace("real", "complex") + "2 2 1\n1 2 1 1", "real entries"),
        ('{"nodes": [1, 2], "edges": [[1, 3]]}', "'3', which is not among"),
        ('{"nodes": [1, "1"], "edges": []}', "Two vertices"),
        (f'<graphml><graph>{NODES}<edge source="a" target="x"/></graph></graphml>', "not among"),
        (f'<graphml><graph>{NODES}<edge source="a"/></graph></graphml>', "Edge 1 lacks"),
        (
            f'<graphml><graph>{NODES}<edge source="a" target="b"><data key="w">2</data></edge>'
            "</graph></graphml>",
            "'w', which the file does not declare",
        ),
        ("a,b,a\n0,1,1\n1,0,1\n1,1,0", "Two vertices are called 'a'"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', "not expanded"),
        ('<!DOCTYPE graphml [<!ENTITY a SYSTEM "data.txt">]><graphml/>', "not expanded"),
        ("graph [ node [ id 1 ]", "brackets"),
    ],
)
def test_refusals_name_the_file_and_the_cause(saved, text, message):
    with pytest.raises(InputError, match=r"data\.txt: .*" + re.escape(message)):
        read_graph(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "p edge 99999999999 1\ne 1 2",
        "p edge 2 99999999999999\ne 1 2",
        "*Vertices 99999999999",
        BANNER + "99999999999 99999999999 1\n1 2 1",
        BANNER + "2 2 99999999999999\n1 2 1",
        "%%MatrixMarket matrix array real general\n4000000 4000000\n1",
        ">>graph6<<~~}~~~~~",
        ">>sparse6<<:~~}~~~~~",
    ],
)
def test_a_claim_of_a_huge_size_is_refused(saved, text):
    with pytest.raises(LimitError, match="QWCIRCUITS_MAX_"):
        read_graph(saved(text))


@pytest.mark.parametrize(
    "options", [{"format": "csv"}, {"directed": "no"}, {"header": True}, {"graph_index": 1}]
)
def test_options_that_do_not_fit_are_refused(saved, options):
    with pytest.raises(InputError, match=next(iter(options))):
        read_graph(saved("p edge 2 1\ne 1 2"), **options)


def test_vertex_order(saved):
    assert list(read_graph(saved("10 2\n2 -1\n2 3"))) == [-1, 2, 3, 10]
    assert list(read_graph(saved("v10 v2\nv2 a"))) == ["a", "v2", "v10"]
    assert list(read_graph(saved("*Vertices 3\n1 z\n2 a\n*Edges\n1 2"))) == ["z", "a", "3"]


def test_labels_are_found_as_written():
    graph = nx.empty_graph([7, "007", "Zoë", (3, 5), "n0", "n1"])
    graph.nodes["n0"]["name"] = "Paris"
    found = [parse_label(text, graph) for text in ("7", "007", " Zoe\u0308", "3,5", "Paris")]
    assert found == [7, "007", "Zoë", (3, 5), "n0"]
    with pytest.raises(InputError, match="Did you mean 'Zoë'"):
        parse_label("zoë", graph)
    with pytest.raises(InputError, match="no vertex '07'"):
        parse_label("07", graph)
    graph.nodes["n1"]["name"] = "Paris"
    with pytest.raises(InputError, match="fits 2 vertices"):
        parse_label("Paris", graph)
