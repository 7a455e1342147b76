"""How the time to read a graph grows with its edges, as a Markdown table.

    python -m benchmarks.reading [LAYOUT ...]

Each layout is read with 10^4, 10^5 and 10^6 edges, and five edges to a vertex. Times are CPU
seconds in a fresh process, as a command has, without its imports. The sizes take turns, so that a
busy spell slows them alike, and each time is the median of its runs. The target is a ratio of at
most 12 for ten times the edges. networkx's reader is there for scale.
"""

import json
import sys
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
ROUNDS = 5
EDGES_PER_VERTEX = 5


def neighbours(edges):
    lists = {}
    for tail, head in edges:
        lists.setdefault(tail, []).append(head)
    return "".join(f"{tail} {' '.join(map(str, heads))}\n" for tail, heads in lists.items())


def matrix_market(edges):
    order = len(edges) // EDGES_PER_VERTEX
    head = f"%%MatrixMarket matrix coordinate pattern general\n{order} {order} {len(edges)}\n"
    return head + "".join(f"{u + 1} {v + 1}\n" for u, v in edges)


LAYOUTS = {
    "plain.txt": lambda edges: "".join(f"{u} {v}\n" for u, v in edges),
    "ids.csv": lambda edges: (
        "id,person_a,person_b,weight\n"
        + "".join(f"{row},p{u},p{v},{1 + (u + v) % 7}\n" for row, (u, v) in enumerate(edges))
    ),
    "lists.adjlist": neighbours,
    "weights.tsv": lambda edges: "".join(f"{u}\t{v}\t{(u + v + 1) ** -0.5}\n" for u, v in edges),
    "pairs.json": json.dumps,
    "matrix.mtx": matrix_market,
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


def main(names):
    print("| File |", " | ".join(f"{size:,} edges" for size in SIZES), "| Ratios |")
    print("|---" * (len(SIZES) + 2) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            paths = [Path(folder, f"{size}-{name}") for size in SIZES]
            for path, size in zip(paths, SIZES, strict=True):
                ends = np.random.default_rng(1).integers(size // EDGES_PER_VERTEX, size=(size, 2))
                path.write_text(LAYOUTS[name](ends.tolist()))
            times = np.median([list(map(seconds_to_read, paths)) for _ in range(ROUNDS)], axis=0)
            ratios = ", ".join(f"{more / less:.1f}" for less, more in pairwise(times))
            cells = " | ".join(f"{t:.3f} s" for t in times)
            print(f"| `{name}` | {cells} | {ratios} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or LAYOUTS)
