"""What other tools save by their defaults comes back as the same graph or list, or is refused."""

import csv
import json
import random
import warnings

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_files import read_graph
from qwcircuits.formats.values import read_values


def with_weights(graph, draw):
    rng = random.Random(1)
    nx.set_edge_attributes(graph, {edge: draw(rng) for edge in graph.edges}, "weight")
    return graph


GRAPHS = {
    "petersen": nx.petersen_graph(),
    "cycle": nx.cycle_graph(7),
    "star": nx.star_graph(6),
    "two parts": nx.disjoint_union(nx.complete_graph(4), nx.path_graph(3)),
    "from 10": nx.relabel_nodes(nx.wheel_graph(6), lambda vertex: 10 * vertex + 10),
    "named": nx.florentine_families_graph(),
    "whole weights": with_weights(nx.frucht_graph(), lambda rng: rng.randint(1, 9)),
    "real weights": with_weights(nx.house_graph(), lambda rng: rng.randint(1, 40) / 8),
}


def rows(graph):
    return [(u, v, *data.values()) for u, v, data in graph.edges(data=True)]


def frame(graph, *names):
    table = pd.DataFrame(rows(graph))
    return table.set_axis([*names, "weight"][: table.shape[1]], axis=1) if names else table


def edges(graph):
    return frame(graph, "source", "target")


def array(graph):
    return np.array(rows(nx.convert_node_labels_to_integers(graph)))


def in_igraph(graph):
    return igraph.Graph.from_networkx(graph, vertex_attr_hashable="vertex")


def printed(make):
    return lambda graph, path: path.write_text(f"{make(graph)}\n")


def dumped(make):
    return lambda graph, path: path.write_text(json.dumps(make(graph)))


def as_sheet(table, path, **dialect):
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, **dialect).writerows(table)


def as_workbook(table, path):
    workbook = openpyxl.Workbook()
    for row in table:
        workbook.active.append(row)
    workbook.save(path)


def sheet(graph):
    return [list(edges(graph)), *rows(graph)]


WRITERS = {
    "pandas.csv": lambda g, p: edges(g).to_csv(p),
    "pandas-no-index.csv": lambda g, p: edges(g).to_csv(p, index=False),
    "pandas-no-header.csv": lambda g, p: edges(g).to_csv(p, header=False),
    "pandas-no-names.csv": lambda g, p: frame(g).to_csv(p),
    "pandas-bare.csv": lambda g, p: frame(g).to_csv(p, index=False),
    "pandas-own-names.csv": lambda g, p: frame(g, "gene1", "gene2").to_csv(p, index_label="id"),
    "pandas-twice.csv": lambda g, p: (frame(g, "x", "y").to_csv(p), pd.read_csv(p).to_csv(p)),
    "pandas.tsv": lambda g, p: edges(g).to_csv(p, sep="\t"),
    "pandas.json": lambda g, p: edges(g).to_json(p),
    "pandas-records.json": lambda g, p: frame(g, "from", "to").to_json(p, orient="records"),
    "pandas-split.json": lambda g, p: edges(g).to_json(p, orient="split"),
    "pandas-index.json": lambda g, p: frame(g).to_json(p, orient="index"),
    "pandas-table.json": lambda g, p: edges(g).to_json(p, orient="table"),
    "pandas-shuffled.txt": printed(lambda g: frame(g, "x", "y").sample(frac=1, random_state=1)),
    "pandas-spaces.txt": lambda g, p: frame(g).to_csv(p, sep=" "),
    "pandas-counted.csv": lambda g, p: edges(g).groupby(["source", "target"]).size().to_csv(p),
    "pandas-stacked.csv": lambda g, p: nx.to_pandas_adjacency(g).stack().to_csv(p),
    "pandas.jsonl": lambda g, p: edges(g).to_json(p, orient="records", lines=True),
    "pandas.txt": lambda g, p: edges(g).to_string(p),
    "pandas-matrix.csv": lambda g, p: nx.to_pandas_adjacency(g).to_csv(p),
    "pandas-matrix-no-index.csv": lambda g, p: nx.to_pandas_adjacency(g).to_csv(p, index=False),
    "pandas-matrix.json": lambda g, p: nx.to_pandas_adjacency(g).to_json(p),
    "numpy.txt": lambda g, p: np.savetxt(p, array(g)),
    "numpy.csv": lambda g, p: np.savetxt(p, array(g), delimiter=",", header="u,v"),
    "numpy-matrix.txt": lambda g, p: np.savetxt(p, nx.to_numpy_array(g)),
    "numpy-printed.txt": printed(array),
    "numpy-repr.txt": printed(lambda g: repr(nx.to_numpy_array(g))),
    "numpy.npy": lambda g, p: np.save(p, array(g)),
    "scipy.mtx": lambda g, p: scipy.io.mmwrite(p, nx.to_scipy_sparse_array(g)),
    "scipy-dense.mtx": lambda g, p: scipy.io.mmwrite(p, nx.to_numpy_array(g)),
    "scipy.npz": lambda g, p: scipy.sparse.save_npz(p, nx.to_scipy_sparse_array(g)),
    "networkx.txt": nx.write_edgelist,
    "networkx-weighted.txt": nx.write_weighted_edgelist,
    "networkx-adjlist.txt": nx.write_adjlist,
    "networkx-multiline.txt": nx.write_multiline_adjlist,
    "networkx.gexf": nx.write_gexf,
    "networkx.gml": nx.write_gml,
    "networkx.graphml": nx.write_graphml,
    "networkx.net": nx.write_pajek,
    "networkx.g6": nx.write_graph6,
    "networkx.s6": lambda g, p: nx.write_sparse6(nx.convert_node_labels_to_integers(g), p),
    "networkx-node-link.json": dumped(nx.node_link_data),
    "networkx-adjacency.json": dumped(nx.adjacency_data),
    "networkx.cyjs": dumped(nx.cytoscape_data),
    "networkx-lists.json": dumped(nx.to_dict_of_lists),
    "networkx-dicts.json": dumped(nx.to_dict_of_dicts),
    "networkx-edges.txt": printed(lambda g: g.edges),
    "networkx-edge-data.txt": printed(lambda g: repr(g.edges(data=True))),
    "networkx-lists.txt": printed(nx.to_dict_of_lists),
    "igraph.txt": lambda g, p: in_igraph(g).write_edgelist(str(p)),
    "igraph.ncol": lambda g, p: in_igraph(g).write_ncol(str(p)),
    "igraph.gml": lambda g, p: in_igraph(g).write_gml(str(p)),
    "igraph.graphml": lambda g, p: in_igraph(g).write_graphml(str(p)),
    "igraph.graphmlz": lambda g, p: in_igraph(g).write_graphmlz(str(p)),
    "igraph.net": lambda g, p: in_igraph(g).write_pajek(str(p)),
    "igraph-matrix.txt": lambda g, p: in_igraph(g).write_adjacency(str(p)),
    "igraph.csv": lambda g, p: in_igraph(g).get_edge_dataframe().to_csv(p),
    "igraph-neighbours.json": dumped(lambda g: in_igraph(g).get_adjlist()),
    "igraph.dot": lambda g, p: in_igraph(g).write_dot(str(p)),
    "sheet.csv": lambda g, p: as_sheet(sheet(g), p),
    "sheet-semicolons.csv": lambda g, p: as_sheet(sheet(g), p, delimiter=";"),
    "sheet-quoted.txt": lambda g, p: as_sheet(sheet(g), p, dialect="excel-tab", quoting=1),
    "sheet-total.csv": lambda g, p: as_sheet([*sheet(g), ["Total", g.size("weight")]], p),
    "sheet.xlsx": lambda g, p: as_workbook(sheet(g), p),
}


def outcome(graph, name, folder):
    """How the graph comes back. A format may renumber the vertices or drop the weights."""
    path = folder / name
    path.unlink(missing_ok=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        WRITERS[name](graph, path)
    try:
        read = read_graph(path)
    except InputError:
        return "refused"
    if len(read) != len(graph) or read.is_directed():
        return "different"
    if set(read) != set(graph):
        read = nx.relabel_nodes(read, dict(zip(read, graph, strict=True)))
    is_weighted = any(weight != 1 for *_, weight in read.edges(data="weight", default=1))
    matrices = [
        nx.to_numpy_array(each, list(graph), weight="weight" if is_weighted else None)
        for each in (read, graph)
    ]
    return "same" if np.array_equal(*matrices) else "different"


def test_no_graph_changes_and_nine_in_ten_need_no_option(tmp_path):
    outcomes = {
        (name, title): outcome(graph, name, tmp_path)
        for name in WRITERS
        for title, graph in GRAPHS.items()
    }
    assert [case for case, found in outcomes.items() if found == "different"] == []
    refused = [case for case, found in outcomes.items() if found == "refused"]
    assert len(refused) <= len(outcomes) / 10, refused


LIST_WRITERS = {
    "series.csv": lambda x, p: pd.Series(x).to_csv(p),
    "series.json": lambda x, p: pd.Series(x).to_json(p),
    "series.txt": printed(pd.Series),
    "frame.csv": lambda x, p: pd.DataFrame({"value": x}).to_csv(p),
    "frame-no-index.csv": lambda x, p: pd.DataFrame({"value": x}).to_csv(p, index=False),
    "frame.json": lambda x, p: pd.DataFrame({"x": x}).to_json(p),
    "records.json": lambda x, p: pd.DataFrame({"x": x}).to_json(p, orient="records"),
    "frame.txt": printed(lambda x: pd.DataFrame({"x": x})),
    "numpy.txt": lambda x, p: np.savetxt(p, x, **{"fmt": "%s"} if isinstance(x[0], str) else {}),
    "array.txt": printed(np.array),
    "repr.txt": printed(lambda x: repr(np.array(x))),
    "scalars.txt": printed(lambda x: list(np.array(x))),
    "list.txt": printed(list),
    "tuple.txt": printed(tuple),
    "sheet.csv": lambda x, p: as_sheet([("id", "value"), *enumerate(x, 1), ("Total", 9)], p),
}


@pytest.mark.parametrize("values", [[5, 0, -7, 5, 10**12], ["ant", "bee", "ant", "cat"]])
@pytest.mark.parametrize("name", LIST_WRITERS)
def test_a_list_comes_back(tmp_path, name, values):
    LIST_WRITERS[name](values, tmp_path / name)
    assert read_values(tmp_path / name) == values
