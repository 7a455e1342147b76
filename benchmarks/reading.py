"""How the time to read a graph grows with its edges, as a Markdown table.

    python -m benchmarks.reading [--rounds N] [LAYOUT ...]

Each layout is read with 10^4, 10^5 and 10^6 random edges, and five edges to a vertex. Times are CPU
seconds in a fresh process, as a command has, without its imports. The target is a ratio of at most
12 for ten times the edges. networkx's reader is there for scale.

A shared machine has quick and slow spells of a second or so. A long run averages over them and a
short one does not, so each long run stands between ten short ones, and all times are means.
"""

import argparse
import json
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np

from qwcircuits import read_graph

SIZES = 10**4, 10**5, 10**6
ROUND = (0, *[1] * 5, 2, *[1] * 5, 0)  # the size of each run in a round
EDGES_PER_VERTEX = 5


def as_graph(edges):
    graph = nx.empty_graph(len(edges) // EDGES_PER_VERTEX)
    graph.add_edges_from(edges)
    return graph


def by_networkx(generate):
    return lambda edges: "\n".join(generate(as_graph(edges)))


def neighbours(edges):
    lists = {}
    for tail, head in edges:
        lists.setdefault(tail, []).append(head)
    return "".join(f"{tail} {' '.join(map(str, heads))}\n" for tail, heads in lists.items())


def matrix_market(edges):
    order = len(edges) // EDGES_PER_VERTEX
    head = f"%%MatrixMarket matrix coordinate pattern general\n{order} {order} {len(edges)}\n"
    return head + "".join(f"{u + 1} {v + 1}\n" for u, v in edges)


def dimacs(edges):
    head = f"p edge {len(edges) // EDGES_PER_VERTEX} {len(edges)}\n"
    return head + "".join(f"e {u + 1} {v + 1}\n" for u, v in edges)


LAYOUTS = {
    "plain.txt": lambda edges: "".join(f"{u} {v}\n" for u, v in edges),
    "ids.csv": lambda edges: (
        "id,person_a,person_b,weight\n"
        + "".join(f"{row},p{u},p{v},{1 + (u + v) % 7}\n" for row, (u, v) in enumerate(edges))
    ),
    "lists.adjlist": neighbours,
    "weights.tsv": lambda edges: "".join(f"{u}\t{v}\t{(u + v + 1) ** -0.5}\n" for u, v in edges),
    "counts.txt": lambda edges: "".join(f"{u} {v} {1 + (u + v) % 9}\n" for u, v in edges),
    "pairs.json": json.dumps,
    "matrix.mtx": matrix_market,
    "dimacs.col": dimacs,
    "pajek.net": by_networkx(nx.generate_pajek),
    "node-link.json": lambda edges: json.dumps(nx.node_link_data(as_graph(edges), edges="links")),
    "graph.graphml": by_networkx(nx.generate_graphml),
    "graph.gexf": by_networkx(nx.generate_gexf),
    "graph.gml": by_networkx(nx.generate_gml),
}
LAYOUTS["plain.networkx"] = LAYOUTS["plain.txt"]


def timed(path):
    start = time.process_time()
    graph = (nx.read_edgelist if path.suffix == ".networkx" else read_graph)(path)
    seconds = time.process_time() - start
    assert len(graph)
    return seconds


def seconds_to_read(path):
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(timed, path).result()


def main(names, rounds):
    print("| File |", " | ".join(f"{size:,} edges" for size in SIZES), "| Ratios |")
    print("|---" * (len(SIZES) + 2) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            paths = [Path(folder, f"{size}-{name}") for size in SIZES]
            for path, size in zip(paths, SIZES, strict=True):
                ends = np.random.default_rng(1).integers(size // EDGES_PER_VERTEX, size=(size, 2))
                path.write_text(LAYOUTS[name](ends.tolist()))
            runs = ROUND * rounds
            times = np.bincount(runs, [seconds_to_read(paths[run]) for run in runs])
            times /= np.bincount(runs)
            ratios = ", ".join(f"{more / less:.1f}" for less, more in pairwise(times))
            cells = " | ".join(f"{t:.3f} s" for t in times)
            print(f"| `{name}` | {cells} | {ratios} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("layouts", nargs="*", default=LAYOUTS)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    main(arguments.layouts, arguments.rounds)
