"""A long list's labels are numbered by sorting, which must give the same graph as a dict."""

import gc
import json

import networkx as nx
import numpy as np
import pytest

import qwcircuits as qw
from qwcircuits.formats import numbering

LABELS = {
    "integers": lambda v: v - 20,
    "huge integers": lambda v: 2**63 + v if v % 2 else v,
    "names": lambda v: f"{'añ語'[: v % 4]}x{v}",
    "long names": lambda v: f"{'x' * 3 * v}.",
}


def edges_of(graph):
    return {frozenset(ends) for ends in graph.edges}


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("format", ["csv", "node-link"])
@pytest.mark.parametrize("colliding", [False, True])
def test_sorted_labels_give_the_same_graph(kind, format, colliding, tmp_path, monkeypatch):
    wanted = nx.relabel_nodes(nx.connected_watts_strogatz_graph(120, 4, 0.5, 1), LABELS[kind])
    path = tmp_path / ("graph.csv" if format == "csv" else "graph.json")
    rows = "source,target\n" + "".join(f"{u},{v}\n" for u, v in wanted.edges)
    document = json.dumps(nx.node_link_data(wanted, edges="links"))
    path.write_text(rows if format == "csv" else document, encoding="utf-8")
    by_dict = qw.read_graph(path)
    monkeypatch.setattr(numbering, "_FEWEST_SORTED", 1)
    if colliding:
        monkeypatch.setattr(numbering, "hash", len, raising=False)
    by_sorting = qw.read_graph(path)
    assert edges_of(by_sorting) == edges_of(wanted)
    assert list(by_sorting) == list(by_dict) and by_sorting.graph == by_dict.graph


@pytest.mark.parametrize(
    "ends", [["a", "a\0", "a"], ["a", "\ud800", "a"], [1, "1", 1], ["", "b", ""]]
)
def test_awkward_labels_stay_apart(ends, monkeypatch):
    monkeypatch.setattr(numbering, "_FEWEST_SORTED", 1)
    distinct, places = numbering.number_labels(ends)
    assert len(distinct) == 2 and [distinct[place] for place in places] == ends


def test_reading_leaves_the_collector_as_it_was(tmp_path):
    path = tmp_path / "graph.txt"
    np.savetxt(path, np.random.default_rng(0).integers(9000, size=(20_000, 2)), "%d")
    assert qw.read_graph(path).number_of_edges() > 19_900
    assert gc.isenabled() and not gc.get_freeze_count()
    gc.freeze()
    try:
        qw.read_graph(path)
        assert gc.get_freeze_count()
    finally:
        gc.unfreeze()


def test_lines_keep_their_numbers_in_a_long_file(saved):
    edges = "".join(f"e {v} {v + 1}\n\n" for v in range(1, 20_000))
    assert qw.read_graph(saved(f"p edge 20000 19999\n{edges}")).size() == 19_999
    with pytest.raises(qw.InputError, match="Line 40000: there is no vertex 0"):
        qw.read_graph(saved(f"p edge 20000 20000\n{edges}e 0 1"))
