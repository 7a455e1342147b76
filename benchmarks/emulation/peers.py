"""QDK's sparse simulator and Hiperwalk, which run in an environment of their own."""

import json
import os
import subprocess
import sys
from collections import Counter
from functools import cache

import numpy as np

from benchmarks.emulation.timing import NotRun, Timing, by_difference, clock
from benchmarks.emulation.workloads import MARKED, WORKLOADS, Workload

PACKAGES = ["qdk==1.33.1", "hiperwalk==2.0b18"]
NO_TELEMETRY = {"QDK_PYTHON_TELEMETRY": "none", "QSHARP_PYTHON_TELEMETRY": "none"}
OUR_PYTHON = "QWCIRCUITS_BENCHMARK_PYTHON"

# Q# compiles some ten thousand gates a second, and a longer step would take minutes to run.
_MOST_GATES_IN_A_STEP = 200_000


@cache
def _our_circuit(workload: Workload, steps: int) -> dict:
    command = [os.environ[OUR_PYTHON], "-m", __name__, workload.name, str(steps)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def qdk(workload: Workload) -> Timing:
    """Our circuit, gate for gate. The time to compile it, ours or Q#'s, is left out."""
    os.environ.update(NO_TELEMETRY)
    from qdk import qsharp

    if (gates := _our_circuit(workload, 1)["gates"]) > _MOST_GATES_IN_A_STEP:
        raise NotRun(f"{gates:,} gates")

    def run(steps: int):
        circuit = _our_circuit(workload, steps)
        width = circuit["width"] + 1
        qsharp.init()
        qsharp.eval(f"{circuit['source']} use q = Qubit[{width}];")
        start = clock()
        # The simulator queues gates. Looking at a spare qubit makes it apply them.
        qsharp.eval(f"Run(q); Std.Diagnostics.CheckZero(q[{width - 1}])")
        seconds = clock() - start

        def read() -> np.ndarray:
            mask = sum(1 << width - 1 - wire for wire in circuit["measured"])
            state, found = qsharp.dump_machine(), Counter()
            for key in state:
                found[key & mask] += abs(state[key]) ** 2
            return np.fromiter(found.values(), float)

        return seconds, read

    return by_difference(run, workload.steps)


def hiperwalk(workload: Workload) -> Timing:
    """The walk as a sparse matrix. The whole run includes building it."""
    import hiperwalk as hpw
    import networkx as nx

    if workload.kind not in ("torus", "hypercube", "regular"):
        raise NotRun("not a coined walk")
    start = clock()
    if workload.kind == "torus":
        graph = hpw.Grid((workload.size, workload.size), periodic=True)
    elif workload.kind == "hypercube":
        graph = hpw.Hypercube(workload.size)
    else:
        graph = hpw.Graph(nx.adjacency_matrix(workload.graph()))
    walk = hpw.Coined(graph, shift="flipflop", coin="G", marked={"-I": [MARKED]})
    uniform = walk.uniform_state()
    set_up = clock() - start

    def run(steps: int):
        start = clock()
        states = walk.simulate(range=(steps, steps + 1), state=uniform)
        return set_up + clock() - start, lambda: walk.probability_distribution(states).ravel()

    return by_difference(run, workload.steps)


def _print_our_circuit(name: str, steps: str) -> None:
    import qwcircuits as qw
    from benchmarks.emulation.engines import as_qsharp

    program = qw.compile(WORKLOADS[name].problem(int(steps)))
    block = program.lowered
    facts = {"width": program.width, "measured": program.measured, "gates": block.size}
    print(json.dumps({**facts, "source": as_qsharp(block)}))


if __name__ == "__main__":
    _print_our_circuit(*sys.argv[1:])
