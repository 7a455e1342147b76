"""Time and peak memory of compiling, costing and checking large cases, as a Markdown table.

    python -m benchmarks.compiling

Each case runs in a fresh process, imports included. The last column is its time over that of a
fresh process that builds a million-gate circuit with Qiskit's own `cx`, so that runs on different
machines can be compared.
"""

import resource
import subprocess
import sys
import time


def yardstick():
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(2)
    for _ in range(1_000_000):
        circuit.cx(0, 1)


def torus_search(qw, side, **options):
    return qw.SpatialSearch(qw.CoinedWalk(qw.Torus(side, side)), (3, 5), **options)


def random_regular_walk(qw):
    import networkx as nx

    return qw.CoinedWalk(nx.random_regular_graph(6, 1000, seed=1))


def cost(program):
    assert program.cost().qubits


def build(program):
    assert len(program.circuit.data) >= 1_000_000


def check(program):
    assert program.simulate().success_probability > 0.5 and program.verify().passed


CASES = {
    "Cost Tulsi's search on the 2^32 × 2^32 torus": (
        cost,
        lambda qw: torus_search(qw, 2**32, tulsi=True),
    ),
    "Cost Grover on 256 bits": (cost, lambda qw: qw.Grover(qw.Oracle.marked(2**256, [5]))),
    "Cost element distinctness on 4,096 values": (
        cost,
        lambda qw: qw.ElementDistinctness([7919 * i % 4093 for i in range(4096)]),
    ),
    "Cost a step on a 1,000-vertex graph of degree 6": (cost, random_regular_walk),
    "Build a circuit of a million gates": (build, lambda qw: torus_search(qw, 256, steps=12_000)),
    "Simulate and verify Tulsi's search on 128 × 128": (
        check,
        lambda qw: torus_search(qw, 128, tulsi=True),
    ),
    "Simulate and verify element distinctness on 16 values": (
        check,
        lambda qw: qw.ElementDistinctness([*range(200, 215), 202]),
    ),
}


def run_here(name):
    if name in CASES:
        import qwcircuits as qw

        act, problem = CASES[name]
        act(qw.compile(problem(qw)))
    else:
        yardstick()
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def measure(name):
    """Seconds and MiB, the best of two runs: the first may compile the engine's kernels."""
    runs = []
    for _ in range(2):
        started = time.perf_counter()
        command = [sys.executable, "-m", "benchmarks.compiling", name]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        runs.append((time.perf_counter() - started, float(printed)))
    return min(runs)


if __name__ == "__main__":
    if sys.argv[1:]:
        run_here(sys.argv[1])
    else:
        unit, _ = measure("yardstick")
        print("| Case | Seconds | MiB | Ratio |\n|---|--:|--:|--:|")
        for case in CASES:
            seconds, memory = measure(case)
            print(f"| {case} | {seconds:.1f} | {memory:.0f} | {seconds / unit:.2f} |", flush=True)
