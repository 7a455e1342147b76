"""A search on a user's own network, from the networkx graph to the probabilities, beside Hiperwalk.

    python -m benchmarks.emulation.networks [--sizes 1000 10000 100000] [--kinds scale-free …]

Each run has a process of its own, with imports and kernels loaded. The sizes take turns, so that a
busy spell slows them alike, and each figure is the median of its runs. If the two distributions
differ, the exit status is 1.
"""

import argparse
import json
import os
import subprocess
import sys
import time

import networkx as nx
import numpy as np

from benchmarks.emulation.worker import TOLERANCE, peak_memory
from benchmarks.emulation.workloads import DEGREE, MARKED

STEPS = 100
KINDS = {
    "regular": lambda size: nx.random_regular_graph(DEGREE, size, seed=1),
    "scale-free": lambda size: nx.barabasi_albert_graph(size, 3, seed=1),
    "small-world": lambda size: nx.connected_watts_strogatz_graph(size, 6, 0.1, seed=1),
    "weighted": lambda size: _with_weights(nx.barabasi_albert_graph(size, 3, seed=1)),
}
_WARM_UP_SIZE = 300
_HEADINGS = ["Graph", "Vertices", "Ours, s", "In the engine, s", "Hiperwalk, s", "Ratio", "MiB"]
_HEADINGS += ["Growth"]


def _with_weights(graph: nx.Graph) -> nx.Graph:
    weights = np.random.default_rng(1).uniform(0.5, 2, graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def ours(graph: nx.Graph) -> dict:
    import qwcircuits as qw
    from qwcircuits.emulation import native

    native._INTERPRETED_SECONDS = 0.0  # so that the warm-up compiles every kernel
    walk = qw.CoinedWalk(graph, weighted=nx.is_weighted(graph))
    program = qw.compile(qw.SpatialSearch(walk, [MARKED], steps=STEPS))
    _ = program.lowered
    start = time.process_time()
    program.final_state("sparse")
    engine = time.process_time() - start
    found = program.simulate(engine="sparse").probabilities
    return {"engine": engine, "found": [found.get(vertex, 0.0) for vertex in sorted(graph)]}


def hiperwalk(graph: nx.Graph) -> dict:
    """It has no weighted coin, so that is given as a matrix, built in a few calls to SciPy."""
    import hiperwalk as hpw
    from scipy import sparse

    weights = nx.adjacency_matrix(graph, sorted(graph))
    lattice = hpw.Graph((weights != 0).astype(np.int8))
    if nx.is_weighted(graph):
        tails = np.repeat(np.arange(len(graph)), np.diff(weights.indptr))
        roots = np.sqrt(weights.data / weights.sum(axis=1)[tails]) * (tails != MARKED)
        stars = sparse.csr_array((roots, np.arange(len(roots)), weights.indptr))
        coin = sparse.csr_array(2 * stars.T @ stars - sparse.eye_array(len(roots)))
        walk = hpw.Coined(lattice, shift="flipflop", coin=coin)
        state = np.sqrt(weights.data / weights.sum())
    else:
        walk = hpw.Coined(lattice, shift="flipflop", coin="G", marked={"-I": [MARKED]})
        state = walk.uniform_state()
    states = walk.simulate(range=(STEPS, STEPS + 1), state=state)
    return {"found": walk.probability_distribution(states).ravel().tolist()}


def _work(contender: str, kind: str, size: str) -> None:
    run = {"ours": ours, "hiperwalk": hiperwalk}[contender]
    run(KINDS[kind](_WARM_UP_SIZE))
    graph = KINDS[kind](int(size))
    start = time.process_time()
    result = run(graph)
    print(json.dumps({**result, "seconds": time.process_time() - start, "peak": peak_memory()}))


def _measure(python: str, *task: str) -> dict:
    command = [python, "-m", "benchmarks.emulation.networks", "--work", *task]
    return json.loads(subprocess.check_output(command, text=True).splitlines()[-1])


def _compare(python: str, kind: str, size: int) -> list[float]:
    """Our seconds, those in the engine, Hiperwalk's, our MiB, and the distance of the results."""
    we = _measure(sys.executable, "ours", kind, str(size))
    they = _measure(python, "hiperwalk", kind, str(size))
    error = np.abs(np.subtract(we["found"], they["found"])).sum()
    return [we["seconds"], we["engine"], they["seconds"], we["peak"] / 2**20, error]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", nargs="+", type=int, default=[1000, 10_000])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--work", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.work:
        _work(*options.work)
        return 0
    # The peers' environment lacks what this imports.
    from benchmarks.emulation.__main__ import PEERS, THREAD_SETTINGS, peer_python

    os.environ.update({f"{name}_NUM_THREADS": "1" for name in THREAD_SETTINGS})
    python, agree = peer_python(PEERS), True
    print(f"| {' | '.join(_HEADINGS)} |\n{'| --- ' * len(_HEADINGS)}|")
    for kind in options.kinds:
        rounds = [
            [_compare(python, kind, size) for size in options.sizes] for _ in range(options.rounds)
        ]
        errors, before = np.max(rounds, axis=0)[:, -1], None
        for size, medians, error in zip(options.sizes, np.median(rounds, 0), errors, strict=True):
            we, engine, they, peak, _ = medians
            agree &= bool(error < TOLERANCE)
            cells = [kind.capitalize(), f"{size:,}", f"{we:.2f}", f"{engine:.2f}", f"{they:.2f}"]
            cells += [f"{we / they:.1f}" if error < TOLERANCE else "WRONG", f"{peak:,.0f}"]
            cells.append(f"{we / before:.1f}" if before else "")
            print(f"| {' | '.join(cells)} |", flush=True)
            before = we
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
