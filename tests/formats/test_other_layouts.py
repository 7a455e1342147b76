"""Files whose first two columns are not their edges, and formats that are named and refused."""

import io
import json
import pickle
import re

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from qwcircuits.cli import main
from qwcircuits.errors import InputError
from qwcircuits.formats.graph_files import read_graph
from qwcircuits.formats.labels import parse_label
from qwcircuits.formats.values import read_values
from tests.formats.test_graph_files import summary

SQUARE = "5-6 5-8 6-7 7-8"
KITE = "0-1 0-2 0-3 1-2 2-3"
GEXF = (
    '<gexf xmlns="http://www.gexf.net/1.1draft"><graph {}><nodes><node id="a"/><node id="b"/>'
    '<node id="c"/></nodes><edges><edge source="a" target="b"/>{}</edges></graph></gexf>'
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Row ids and times.
        ("id,left_1,left_2\n1,5,6\n2,6,7\n3,7,8\n4,8,5", SQUARE),
        ("ID;caller;callee;weight\n1;5;6;2\n2;6;7;1\n3;7;5;1", "5-6:2 5-7 6-7"),
        ("id,from_city,to_city\n7,a,b\n9,a,c", "a-b a-c"),
        ("edge_id,x,z\n1,1,2\n2,2,3", "1-2 2-3"),
        ("id,a,b\n1,a,b\n2,b,c", "a-b b-c"),
        ("time,who,whom\n1,1,2\n2,2,3\n2,3,1\n4,3,4", "1-2 1-3 2-3 3-4"),
        ("weight,one,other\n2,a,b\n3,b,c", "a-b:2 b-c:3"),
        ('"p" "q"\n"1" 5 6\n"2" 6 7\n"3" 7 8\n"4" 8 5', SQUARE),
        ("V1 V2 V3\n1 5 6 0.5\n2 6 7 2", "5-6:0.5 6-7:2"),
        ("source target\n1 2 0.5\n2 3 2", "1-2:0.5 2-3:2"),
        ("1500000000 5 6\n1500000007 6 7\n1500000007 7 8\n1500000031 8 5", SQUARE),
        ("5 6 1500000000\n6 7 1500000007\n7 8 1500000007\n8 5 1500000031", SQUARE),
        ("2021-03-04,a,b\n2021-03-05,b,c", "a-b b-c"),
        ("date,who,whom\n4 Mar 2021,a,b\n2021/03/05,b,c", "a-b b-c"),
        ("1,a,b\n2,b,c\n3,c,a", "a-b a-c b-c"),
        ("5 binds 6\n6 binds 7\n7 binds 8\n8 binds 5", SQUARE),
        ("   x  y\n7  5  6\n2  6  7\n9  7  8\n4  8  5", SQUARE),
        ("   0  1\n0  5  6\n1  6  7\n2  7  8\n3  8  5", SQUARE),
        (",index,x,y\n0,0,5,6\n1,1,6,7\n2,2,7,8\n3,3,8,5", SQUARE),
        ("# time source target\n6 5 6\n7 6 7\n8 7 8\n5 8 5", SQUARE),
        ("season,home,away\n2001,1,2\n2001,1,3\n2002,1,4\n2002,1,5", "1-2 1-3 1-4 1-5"),
        ("subject,predicate,object\n1,sees,2\n1,hears,3", "1-2 1-3"),
        # Their look-alikes, whose ends do come first.
        ("0 1 3\n1 2 1\n2 3 5\n3 0 2", "0-1:3 0-3:2 1-2 2-3:5"),
        ("0 1 2\n0 2 3\n0 3 1\n0 4 1", "0-1:2 0-2:3 0-3 0-4"),
        ("id,parent,depth\n1,0,1\n2,0,1\n3,1,2\n4,1,2", "0-1 0-2 1-3:2 1-4:2"),
        ("user,item,rating\n7,1,2\n7,2,1\n8,1,3\n8,3,1", "1-7:2 1-8:3 2-7 3-8"),
        ("0,1\n1,2\n2,3", "0-1 1-2 2-3"),
        ("subject,from,to\nHi,a,b\nRe,b,c", "a-b b-c"),
        ("(0, 1) a {}\n(1, 1) a {}", "(0, 1)-a (1, 1)-a"),
        ("v1,v0,2\nv2,v0,2\nv3,v1,5", "v0-v1:2 v0-v2:2 v1-v3:5"),
        ("# from to\n5 6\n6 7\n7 8\n8 5", SQUARE),
        ("a,1,2\n1,2,3\n2,a,4\n1,3,5", "1-2:3 1-3:5 1-a:2 2-a:4"),
        ("u,v\nAnn,Ann Lee\nAnn Lee,Bo", "Ann-Ann Lee Ann Lee-Bo"),
        ('u,v\n"0,0","0,1"\n"0,1","1,1"', "0,0-0,1 0,1-1,1"),
        ("1 2\n2 3\n3 1\n#\n1 3", "1-2 1-3 2-3"),
        ("[a],[b]\n[b],[c]", "[a]-[b] [b]-[c]"),
        ("a,sum\nb,sum\nsum,3", "3-sum a-sum b-sum"),
        # Ids as floats.
        ("u,v\n5,6.0\n6,7.0\n7,8.0\n8,5.0", SQUARE),
        ("5.0e+00 6.0e+00\n6.0e+00 7.0e+00\n7.0e+00 1.0e+01", "5-6 6-7 7-10"),
        ('[{"source": 1, "target": 2.0}, {"source": 2, "target": 3.0}]', "1-2 2-3"),
        ("1.1 1.10\n1.10 2.0\n2.0 2", "1.1-1.10 1.10-2.0 2-2.0"),
        # Headers and totals.
        ("0,1\nx,y\ny,z", "x-y y-z"),
        ("0,1,2\n0,1,2\n1,2,5\n2,3,1\n3,4,1", "0-1:2 1-2:5 2-3 3-4"),
        ("0,1,2\n4,5,1.0\n5,6,2.5\n6,7,1.0\n7,8,1.0", "4-5 5-6:2.5 6-7 7-8"),
        ("gene1,gene2\nx,y\ny,z", "x-y y-z"),
        ("| from | to |\n|---:|:---|\n| 1 | 2 |\n| 2 | 3 |", "1-2 2-3"),
        ("from,to,weight\na,b,2\nb,c,3\nTotal,,5", "a-b:2 b-c:3"),
        (",a,b,All\na,0,2,2\nb,2,0,2\nAll,2,2,4", "a-b:2"),
        ("5,6,7\n0,2,0\n2,0,3\n0,3,0", "5-6:2 6-7:3"),
        ('"V1" "V2" "V3"\n"1" 0 1 1\n"2" 1 0 0\n"3" 1 0 0', "1-2 1-3"),
        ("source,target,0\n0,1,2\n1,2,1\n2,3,1", "0-1:2 1-2 2-3"),
        ("H,0,1,1\nI,1,0,0\nJ,1,0,0", "H-I H-J"),
        ("5,0,1,0,1\n6,1,0,1,0\n7,0,1,0,1\n8,1,0,1,0", SQUARE),
        (",,0\na,a,0.0\na,b,2.0\nb,a,0.0\nb,b,0.0", "a>b:2"),
        ("Source,Target,Type,Weight\n1,2,Directed,4\n2,3,Undirected,5", "1>2:4 2>3:5 3>2:5"),
        # Printed Python.
        ("[5, 6]\n[6, 7]\n[7, 8]\n[8, 5]", SQUARE),
        ("(5, 6)\n(6, 7)\n(7, 8)\n(8, 5)", SQUARE),
        ("(5, 6), (6, 7),\n(7, 8), (8, 5)", SQUARE),
        ("edges = {(5, 6), (6, 7), (7, 8), (8, 5)}", SQUARE),
        ("[(np.int64(5), np.int64(6), np.float64(0.5))]", "5-6:0.5"),
        ("[('a b', \"c'd\")]", "a b-c'd"),
        ("[((0, 0), (0, 1)), ((0, 1), (1, 1))]", "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ("[[0. 1. 1.]\n [1. 0. 0.]\n [1. 0. 0.]]", "0-1 0-2"),
        # Lists of neighbours.
        ("[[1, 2, 3], [0, 2], [0, 1, 3], [0, 2]]", KITE),
        ("2 3 4\n1 3\n1 2 4\n1 3", "1-2 1-3 1-4 2-3 3-4"),
        ("0 1 3\n1 0 2\n2 1 3\n3 2 0", "0-1 0-3 1-2 2-3"),
        (",0,1,2\n0,1,2.0,3.0\n1,0,2.0,\n2,0,1.0,3.0\n3,0,2.0,", KITE),
        (",0,1\n5,6,8\n6,5,7\n7,6,8\n8,5,7", SQUARE),
        ("0: 1, 2, 3\n1: 2\n2: 3\n3:", KITE),
        ("a: ['b', 'c']\nb: ['c']", "a-b a-c b-c"),
        ("{0: {1, 2}, 1: {2}, 2: []}", "0>1 0>2 1>2"),
        ("#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n(0, 0) (0, 1)\n(0, 1)", "(0, 0)-(0, 1)"),
        # GEXF with both kinds of edge, and with times.
        (GEXF.format("", '<edge source="b" target="c" type="directed"/>'), "a>b b>a b>c"),
        (GEXF.format('mode="dynamic"', '<edge source="b" target="c" start="2"/>'), "a-b b-c"),
    ],
)
def test_read_with_no_option(saved, text, expected):
    assert summary(read_graph(saved(text))) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("0,5,6\n1,6,7\n2,7,8\n3,8,5", {"columns": (2, 3)}, SQUARE),
        ("0 0 1\n1 0 2\n2 0 3\n3 1 2\n4 2 3", {"columns": (2, 3)}, KITE),
        ("20 5 6\n20 6 7\n40 7 8\n60 8 5", {"columns": (2, 3)}, SQUARE),
        ("1 0 1\n1 1 2\n2 2 0\n2 2 3\n3 0 3", {"columns": (2, 3)}, KITE),
        ("e1,1,2\ne2,1,3\ne3,1,4", {"columns": (2, 3)}, "1-2 1-3 1-4"),
        (
            ",index,p,z\n0,0,9,5\n1,1,9,6\n2,2,9,7\n3,3,9,8\n4,4,9,10",
            {"columns": (3, 4)},
            "5-9 6-9 7-9 8-9 9-10",
        ),
        ("(0, 1) a\n(1, 1) a", {"columns": (1, 2)}, "(0, 1)-a (1, 1)-a"),
        ("id,label\n1,x\n2,y", {"columns": (1, 2)}, "1-x 2-y"),
        ("id,author,paper\n1,a,x\n2,b,x", {"columns": (2, 3)}, "a-x b-x"),
        ("a,0.5,b\nb,2,c\nc,1,a", {"columns": (1, 3)}, "a-b a-c b-c"),
        ("0,1\n1,2\n2,3\n3,1", {"header": True}, "1-2 1-3 2-3"),
        ("0,1\n5,6\n6,7\n7,8", {"header": True}, "5-6 6-7 7-8"),
        (",0,1,2\n0,0,1,5\n1,1,2,6\n2,2,3,7", {"format": "edgelist"}, "0-1:5 1-2:6 2-3:7"),
        ("0 1 2 3\n1 2\n2 3\n3", {"format": "adjlist"}, KITE),
        ("0 1 2\n1 2 3\n2 3 0\n3 0 1", {"format": "adjlist"}, "0-1 0-2 0-3 1-2 1-3 2-3"),
        ("[[1, 3], [0, 2], [1, 3], [0, 2]]", {"format": "adjlist"}, "0-1 0-3 1-2 2-3"),
        ("[[1, 2], [2], []]", {"format": "adjlist"}, "0>1 0>2 1>2"),
        (
            '{"0": {"5": 1, "6": 2}, "1": {"5": 3, "6": 1}, "2": {"5": 1, "6": 1}}',
            {"format": "adjlist"},
            "0>5 0>6:2 1>5:3 1>6 2>5 2>6",
        ),
        ('{"p": [1, 2], "q": [2, 3]}', {"columns": (1, 2)}, "1-2 2-3"),
        ('{"a": {"a": 0, "b": 1}, "b": {"a": 0, "b": 0}}', {"format": "matrix"}, "b>a"),
    ],
)
def test_the_refusal_names_the_option_that_settles_it(saved, text, options, expected):
    ((keyword, value),) = options.items()
    with pytest.raises(InputError, match=re.escape(f"{keyword}={value!r}")):
        read_graph(saved(text))
    assert summary(read_graph(saved(text), **options)) == expected


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (("Who", "whom", "km"), "1>2:4 2>3:6"),
        ([3, np.int64(2)], "2>1 3>2"),
        ("who, 3, 1", "1>2:4 2>3:6"),
    ],
)
def test_columns_choose_tail_head_and_weight(saved, columns, expected):
    path = saved("km,who,whom\n4,1,2\n6,2,3")
    assert summary(read_graph(path, columns, directed=True)) == expected


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ((0, 1), "counting from 1"),
        ("a", "the tail, the head"),
        ((1, True), "the tail, the head"),
        ((1, 4), "No column is number 4. The table has 3 columns"),
        (("a", "z"), "No column is called 'z'. The table has 3 columns, ['a', 'b', 'c']"),
        (("a", 1), "twice"),
    ],
)
def test_columns_that_do_not_fit(saved, columns, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_graph(saved("a,b,c\n1,2,3\n2,3,4"), columns)


def sparse_archive():
    scipy.sparse.save_npz(file := io.BytesIO(), scipy.sparse.csr_array(np.eye(2)))
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "/* x */\nstrict digraph {\n graph [rankdir=LR]\n x -> y\n}", "DOT language"),
        ("a", "x one\ny two\n#\nx y", "Trivial Graph Format"),
        ("a.SIF", "1 pp 2 3", "SIF"),
        ("a", "# x\ny 0.5\nz 2\n# y\nz 1\n", "LGL"),
        ("a", "DL n=2\nformat=edgelist1\ndata:\n1 2", "UCINET"),
        ("a", "<!DOCTYPE html><html>", "HTML"),
        ("a", "  (0, 1)\t1.0\n  (1, 0)\t1.0\n", "mmwrite"),
        ("a", sparse_archive(), "mmwrite"),
        ("a", pickle.dumps([(1, 2)]), "pickle"),
        ("a", "[[0 1]\n ...\n [8 9]]", "leaves entries out"),
        ("a", "[x, y]\n[y, z]", "half a pair of brackets"),
        ("a", "1.23E+11,5\n5,6\n6,7", "rounded"),
        ("a", "who,e1,e2\nann,1,0\nbob,1,1\ncy,0,1\ndi,1,0", "0s and 1s"),
        ("a", "source,1,2,3\n0,1,0,1\n1,0,1,0", "labels of a matrix"),
        ("a", "source,b,c\na,0.5,2\nb,,4", "labels of a matrix"),
        ("a", "0 2 0 3\n2 0 5 0\n0 5 0 0", "many zeros"),
        ("a", "0 0 1 2 3\n1 2 2 3 4", "Transpose"),
        ("a", "(1, 2) 0.5\n(2, 3) 4\n(3, 1) 2", "both ends of an edge in one cell"),
        ("a", '"(a, b)","(b, c)","(c, d)"', "both ends of an edge in one cell"),
        ("a", "node,near\n0,1 2\n1,0 2\n2,0 1", "list of neighbours"),
        ("a", "node,near\n0,1;2\n1,0\n2,0", "list of neighbours"),
        ("a", "a,b c\nb,a\nc,a", "list of neighbours"),
        ("a", "from,to\n#x,#y\nz,#y", "labels may start with #"),
        ("a", "  source target\n0    n 1    n 2\n1    n 2    n 3", "double quotes"),
        ("a", "   u  v\n0  1  2\n.. .. ..\n70 8  9\n\n[71 rows x 2 columns]", "only a part"),
        ("a", "#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \nLa Paz Lima\nLima", "spaces"),
        ("a", GEXF.format("", '<edge source="a" target="z"/>'), "not among the vertices"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_not_read_is_named(saved, name, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(saved(content, name))


def test_a_vertex_with_no_neighbours_is_kept(saved):
    assert list(read_graph(saved("2 1\n1\n7", "a.adjlist"))) == [1, 2, 7]


def test_labels_with_one_hash_are_different_vertices(saved):
    assert hash((-1, 0)) == hash((-2, 0))
    assert read_graph(saved("[((-1, 0), (-2, 0)), ((-2, 0), (3, 0))]")).size() == 2


def test_both_directions_of_the_graph_are_filled_in(saved):
    path = saved("1 2 5\n2 3 6\n3 3 7\n1 3 8")
    graph, arcs = read_graph(path), read_graph(path, directed=True)
    assert graph[1][2] is graph[2][1]
    assert dict(graph.degree) == {1: 2, 2: 2, 3: 4}
    assert dict(arcs.in_degree(weight="weight")) == {1: 0, 2: 5, 3: 21}


def test_a_float_id_is_found_either_way(saved):
    graph = read_graph(saved("0.0 1.0\n1.0 2.0\n2.0 3.0"))
    assert [parse_label(text, graph) for text in ("0", "2.0")] == [0, 2]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("0,1\n0,2\n2,3", "header=True"),
        ("0 1\n1 2\n2 3\n3 1", "header=True"),
        ("0 1 2\n0 1 4\n1 2 5\n2 3 6", "header=True"),
        ("a b 0\nb c 2", "1 edge of weight 0"),
        ("a,b\nb,NA\na,NA", "'NA' was read as a vertex"),
    ],
)
def test_a_doubtful_reading_is_noted(saved, text, note):
    assert note in read_graph(saved(text)).graph["notes"][0]


def test_a_shuffled_index_is_not_an_end(saved):
    edges = list(nx.petersen_graph().edges)
    order = np.random.default_rng(3).permutation(len(edges))
    path = saved("".join("{},{},{}\n".format(row, *edges[row]) for row in order))
    with pytest.raises(InputError, match=re.escape("columns=(2, 3)")):
        read_graph(path)


def test_the_command_says_what_it_read(saved, capsys):
    path = saved("n,a,b,w\n1,5,6,2\n2,7,8,3\n3,8,9,1")
    assert main(["walk", str(path), "--columns", "a,b,4", "--cost-only", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["notes"][:2] == [
        f"Read 5 vertices and 3 undirected edges from {path}.",
        "The file is an edge list, with the ends in columns 2 ('a') and 3 ('b') and the weights in "
        "column 4 ('w'). The graph has 2 components.",
    ]


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("0\n3\n0\n8", [0, 3, 0, 8], "Line 1 ('0') was taken as a value"),
        ("0\nx\ny", ["x", "y"], "header"),
        ("0\n3.0\n1.0", [3, 1], "header"),
        ('name\n"a\nb"\n"a\n\nb"\n"a\n# b"', ["a\nb", "a\n\nb", "a\n# b"], "header"),
        ('id,name\n1,"a\nb"\n2,"c\nb"', ["a\nb", "c\nb"], "header"),
        ("id;value\n1;3\n2;4\nGrand Total;7\nMean;3,5", [3, 4], "Line 4 ('Grand Total;7') was"),
        ("id,value\n1,3\n2,4\n3,1\n,8", [3, 4, 1], "total"),
        ("value,id\n3,1\n3,Subtotal\n4,2\n7,Total", [3, 4], "Line 3 ('3,Subtotal')"),
        ("id,value\n1,3\n2,4\n3,1\n合計,8", [3, 4, 1], "total"),
        ("3\n4\n1\nTotal: 8", [3, 4, 1], "total"),
        ("3\n4\n1\n=SUM(A1:A3)", [3, 4, 1], "total"),
        ("3\n4\n1\n8", [3, 4, 1, 8], "If it is a total"),
        ("name\nsum\nmean\ntotal", ["sum", "mean", "total"], "header"),
        ('"x"\n"1" "a"\n"2" "a"', ["a", "a"], "numbers the rows"),
        ('"x"\n"a"\n"a"', ["a", "a"], "header"),
        ("7    3\n2    3\n4    8\ndtype: int64", [3, 3, 8], "numbers the rows"),
        ("0    3\n1    3\ndtype: category\nCategories (1, int64): [3]", [3, 3], "type"),
    ],
)
def test_lists(saved, text, expected, note):
    notes = []
    assert read_values(saved(text), notes=notes) == expected
    assert note in " ".join(notes)


@pytest.mark.parametrize(
    "text",
    [
        "Index([4, 1, 4, 2, 9], dtype='int64', name='x')",
        "c(4, 1, 4, 2, 9)",
        "[1] 4 1 4\n[4] 2 9\n",
        '{"name": null, "index": [0, 1, 2, 3, 4], "data": [4, 1, 4, 2, 9]}',
    ],
)
def test_printed_lists(saved, text):
    assert read_values(saved(text)) == [4, 1, 4, 2, 9]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2,3\n7,8,9,2", "number the columns"),
        ("deque([4, 1, 4])", "half a pair of brackets"),
        ("0    4\n    ..\n99    7\nLength: 100, dtype: int64", "only a part"),
    ],
)
def test_lists_that_would_be_misread(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_values(saved(text))


def test_a_word_above_words_is_noted(saved):
    notes = []
    assert read_values(saved("town\nUlm\nUlm", "a.csv"), notes=notes) == ["town", "Ulm", "Ulm"]
    assert notes == ["Line 1 ('town') was taken as a value. If it is a header, make it 'value'."]
