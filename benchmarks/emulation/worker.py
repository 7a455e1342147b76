"""One contender on one workload, in a process of its own so that its peak memory is its own."""

import json
import resource
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from benchmarks.emulation import plain
from benchmarks.emulation.timing import NotRun
from benchmarks.emulation.workloads import WORKLOADS

TOLERANCE = 1e-9


def peak_memory() -> int:
    """In bytes. On Linux `ru_maxrss` starts from the parent's, so it is only the fallback."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(contender: str, name: str) -> dict:
    module, function = contender.split(".")
    workload = WORKLOADS[name]
    try:
        timing = getattr(import_module(f"benchmarks.emulation.{module}"), function)(workload)
    except NotRun as reason:
        return {"note": str(reason)}
    peak = peak_memory()
    if timing.probabilities is not None:
        # Each contender numbers the outcomes in its own way, so they are compared by size.
        wanted = np.sort(plain.probabilities(workload, timing.steps_run, []))[::-1]
        found = np.sort(timing.probabilities)[::-1]
        size = max(len(found), len(wanted))
        found, wanted = (np.pad(each, (0, size - len(each))) for each in (found, wanted))
        error = np.abs(found - wanted).sum()
        if not error < TOLERANCE:
            return {"note": f"WRONG by {error:.1e}", "failed": True}
    extrapolated = timing.steps_run < workload.steps
    return {"step": timing.step, "whole": timing.whole, "extrapolated": extrapolated, "peak": peak}


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:])))
