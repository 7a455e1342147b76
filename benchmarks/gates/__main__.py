"""Gate counts of one step, beside peers' circuits for the same job, as Markdown tables.

    python -m benchmarks.gates [--peers FOLDER]

The first run installs MQT Bench, Qrisp and Qualtran into a virtual environment in FOLDER.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import qiskit
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import generate_preset_clifford_t_pass_manager

import qwcircuits as qw
from benchmarks.gates import stock
from benchmarks.gates.jobs import JOBS, MARKED, Job

PEER_TOLERANCE = 1e-7


def cx_count(circuit: QuantumCircuit, level: int = 3) -> int:
    done = transpile(
        circuit,
        basis_gates=["cx", "u"],
        optimization_level=level,
        qubits_initially_zero=False,
        seed_transpiler=1,
    )
    return done.count_ops().get("cx", 0)


def t_count(circuit: QuantumCircuit) -> int:
    manager = generate_preset_clifford_t_pass_manager(qubits_initially_zero=False)
    gates = manager.run(circuit).count_ops()
    return gates.get("t", 0) + gates.get("tdg", 0)


def best(job: Job, circuits: list[QuantumCircuit]) -> tuple[int | None, int | None]:
    """The least CX and the least T among circuits, which must all do the job."""
    if not circuits:
        return None, None
    for circuit in circuits:
        if not circuit.metadata.get("is_the_matrix") and job.error_of(circuit) > PEER_TOLERANCE:
            raise SystemExit(f"A peer's circuit does not do the job: {job}")
    if job.kind == "network":  # thousands of arbitrary rotations, each about 100 T
        return min(cx_count(circuit, 2) for circuit in circuits), None
    return min(map(cx_count, circuits)), min(map(t_count, circuits))


def ours(job: Job) -> tuple[int, int, int]:
    """CX, T, and T with measured erasure. Each circuit that is counted is verified."""
    counts = []
    for figure, options in [
        ("two_qubit", {"basis": "cx"}),
        ("t", {"basis": "clifford+t"}),
        ("t", {"basis": "clifford+t", "measured_uncompute": True}),
    ]:
        program = qw.compile(job.problem, **options)
        if not program.verify(engine="sparse").passed:
            raise SystemExit(f"Our circuit fails its cross-check: {job}")
        counts.append(getattr(program.cost().per_step, figure))
    return tuple(counts)


def further_step(bits: int) -> tuple[int, int]:
    """The CX that one more step adds to a long walk on a cycle: ours, and stock in momenta."""
    job = Job("cycle", bits)

    def our_walk(steps: int) -> int:
        evolution = qw.Evolution(job.problem, steps=steps, start=0)
        return qw.compile(evolution, basis="cx").cost().two_qubit

    best(job, [stock.in_momenta(bits, 1)])
    theirs = [cx_count(stock.in_momenta(bits, steps)) for steps in (20, 30)]
    return (our_walk(110) - our_walk(100)) // 10, (theirs[1] - theirs[0]) // 10


def ask_peers(folder: Path) -> dict:
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "mqt.bench", "qrisp", "qualtran"]
    subprocess.run(install, check=True)
    jobs = json.dumps([(job.kind, job.size, MARKED) for job in JOBS])
    worker = [python, "-P", Path(__file__).with_name("peers.py"), jobs]
    printed = subprocess.run(worker, check=True, stdout=subprocess.PIPE, text=True).stdout
    return json.loads(printed.splitlines()[-1])


def print_table(header: list[str], rows: list[list]) -> None:
    print("\n| " + " | ".join(header) + " |\n|---" + "|--:" * (len(header) - 1) + "|")
    for name, *counts in rows:
        cells = ["" if count is None else f"{count:,}" for count in counts]
        print("| " + " | ".join([str(name), *cells]) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--peers", type=Path, default=Path(tempfile.gettempdir(), "qwcircuits-peers")
    )
    os.environ.setdefault("QWCIRCUITS_MAX_MEMORY", "4G")
    peers = ask_peers(parser.parse_args().peers)
    cx_rows, t_rows = [], []
    for job, theirs in zip(JOBS, peers["results"], strict=True):
        print(f"Counting: {job}", file=sys.stderr)
        loaded = [
            [
                qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
                for text in texts
            ]
            for texts in (theirs["mqt_bench"], theirs["qrisp"])
        ]
        plain = [circuit for circuit in [stock.textbook(job)] if circuit is not None]
        counts = [best(job, circuits) for circuits in (plain, [*stock.assemblies(job)], *loaded)]
        cx, t, measured_t = ours(job)
        cx_rows.append([job, cx, *(count[0] for count in counts)])
        t_rows.append([job, t, *(count[1] for count in counts), measured_t, theirs["qualtran"]])
    for bits in (4, 8):
        our_cx, their_cx = further_step(bits)
        cx_rows.append([f"Cycle 2^{bits}, each further step", our_cx, None, their_cx, None, None])
    versions = {"qiskit": qiskit.__version__, **peers["versions"]}
    print(", ".join(f"{name} {version}" for name, version in versions.items()))
    names = ["qwcircuits", "Textbook", "Best stock", "MQT Bench", "Qrisp"]
    print_table(["CX in one step", *names], cx_rows)
    print_table(["T in one step", *names, "qwcircuits, measured", "Qualtran, measured"], t_rows)


if __name__ == "__main__":
    main()
