"""The sparse engine beside Aer, QDK, Hiperwalk, plain NumPy and a copy, as Markdown tables.

    python -m benchmarks.emulation [--quick] [--threads N] [--only torus:256 …] [--write PAGE]

The first run installs QDK and Hiperwalk into a virtual environment of their own. Every result is
checked, and a wrong one or a crash makes the exit status 1.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.emulation import peers
from benchmarks.emulation.report import CONTENDERS, report
from benchmarks.emulation.workloads import FULL, QUICK, WORKLOADS
from qwcircuits.formats.atomic import write_atomically

ROOT = Path(__file__).parents[2]
PEERS = Path(tempfile.gettempdir(), "qwcircuits-emulation-peers")
BEGIN, END = "<!-- benchmark -->", "<!-- end of benchmark -->"
THREAD_SETTINGS = ["OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"]


def peer_python(folder: Path) -> str:
    python = str(folder / "bin" / "python")
    if not Path(python).exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run(
        [python, "-m", "pip", "install", "-q", *peers.PACKAGES], check=True, stdout=sys.stderr
    )
    return python


def measure(python: str, contender: str, name: str, patience: int) -> dict:
    """`patience` is in seconds of CPU time. RLIMIT_CPU would make the worker's clock coarse."""
    command = [python, "-m", "benchmarks.emulation.worker", contender, name]
    with psutil.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as worker:
        while True:
            try:
                output, _ = worker.communicate(timeout=1)
                break
            except subprocess.TimeoutExpired:
                if sum(worker.cpu_times()[:2]) > patience:
                    worker.kill()
                    return {"note": f"stopped at {patience} s"}
    if worker.returncode:
        return {"note": "CRASHED", "failed": True}
    return json.loads(output.splitlines()[-1])


def start_up(*arguments: str) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def setting(threads: int) -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    ours = [f"{name} {version(name)}" for name in ("numba", "numpy", "qiskit-aer")]
    packages = ", ".join(ours + [package.replace("==", " ") for package in peers.PACKAGES])
    timed = "one thread, CPU time" if threads == 1 else f"{threads} threads, elapsed time"
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} logical cores "
        f"at a load of {psutil.getloadavg()[1]:.1f}; {timed}; {packages}."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="the smaller workloads: three minutes")
    parser.add_argument(
        "--only", nargs="+", choices=WORKLOADS, metavar="WORKLOAD", help=", ".join(WORKLOADS)
    )
    parser.add_argument("--threads", type=int, default=1, help="for every contender (default 1)")
    parser.add_argument("--peers", type=Path, default=PEERS, help="the peers' environment")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="replace the tables in a page")
    options = parser.parse_args()
    if options.write and not all(mark in options.write.read_text() for mark in (BEGIN, END)):
        parser.error(f"{options.write} needs the lines {BEGIN} and {END}")

    os.environ.update({f"{name}_NUM_THREADS": str(options.threads) for name in THREAD_SETTINGS})
    os.environ.update({**peers.NO_TELEMETRY, peers.OUR_PYTHON: sys.executable})
    theirs = peer_python(options.peers)
    results: dict[str, dict[str, dict]] = {}
    for name in options.only or (QUICK if options.quick else FULL):
        results[name] = {}
        # The closest rivals come one after the other, so that a busy spell slows them alike.
        for contender in dict.fromkeys(["engines.replay", "plain.numpy", *CONTENDERS]):
            python = theirs if contender.startswith("peers") else sys.executable
            is_ours = contender in ("engines.replay", "engines.direct", "plain.numpy")
            patience = options.threads * (900 if is_ours else 20 if options.quick else 120)
            results[name][contender] = found = measure(python, contender, name, patience)
            print(name, CONTENDERS[contender], found, file=sys.stderr, flush=True)
    commands = {
        "import qwcircuits": start_up("-c", "import qwcircuits"),
        "qwcircuits --help": start_up("-m", "qwcircuits", "--help"),
    }

    text = f"{setting(options.threads)}\n\n{report(results, commands)}"
    print(text)
    if any(found.get("failed") for row in results.values() for found in row.values()):
        return 1
    if options.write:
        page = options.write.read_text()
        before, after = page.split(BEGIN)[0], page.split(END)[1]
        write_atomically(options.write, f"{before}{BEGIN}\n{text}\n{END}{after}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
