"""The measurements as Markdown: a table for each quantity, and one for the targets."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.emulation.workloads import WORKLOADS

CONTENDERS = {
    "engines.replay": "Sparse",
    "engines.direct": "Sparse, no replay",
    "engines.aer": "Aer",
    "engines.aer_without_ancillas": "Aer, no ancillas",
    "peers.qdk": "QDK",
    "peers.hiperwalk": "Hiperwalk",
    "plain.numpy_with_roll": "NumPy, `roll`",
    "plain.numpy": "NumPy, in place",
    "plain.copy": "One copy",
}
GATE_LEVEL_PEERS = ["engines.aer_without_ancillas", "peers.qdk"]

Results = dict[str, dict[str, dict]]
"""By workload and then by contender."""


def number(value: float) -> str:
    """Two significant figures, or three from 100 up, since repeats differ by more than that."""
    rounded = float(f"{value:.{3 if value >= 100 else 2}g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def quantity(results: Results, title: str, field: str, unit: float) -> str:
    def cell(found: dict) -> str:
        if found.get(field) is None:
            return found.get("note", "–") if field == "step" else "–"
        return "≈ " * (field == "whole" and found["extrapolated"]) + number(found[field] / unit)

    shown = [each for each in CONTENDERS if field == "step" or each != "plain.copy"]
    rows = [
        [WORKLOADS[name].title + f", {WORKLOADS[name].steps} steps" * (field == "whole")]
        + [cell(row[each]) for each in shown]
        for name, row in results.items()
    ]
    return table([title, *(CONTENDERS[each] for each in shown)], rows)


def targets(results: Results, start_up: dict[str, float]) -> Iterator[list[str]]:
    """Each target whose workload was run, as: what, the bound, the value, and whether it holds."""

    def get(name: str, field: str, contender: str = "engines.replay") -> float:
        return results[name][contender].get(field) or math.nan

    def gain(name: str, field: str, over: str, ours: str = "engines.replay") -> float:
        return get(name, field, over) / get(name, field, ours)

    rows = [(f"`{what}`: seconds", "≤", 0.5, seconds) for what, seconds in start_up.items()]
    for name in results:
        found = []
        if name == "torus:256":
            peer = np.min([gain(name, "step", over) for over in GATE_LEVEL_PEERS])
            found = [
                ("best gate-level peer ÷ replayed step", "≥", 100, peer),
                ("replayed step ÷ one copy", "≤", 3, 1 / gain(name, "step", "plain.copy")),
                *(
                    (f"{CONTENDERS[over]} ÷ sparse, whole run", "≥", 1, gain(name, "whole", over))
                    for over in ("plain.numpy_with_roll", "plain.numpy")
                ),
            ]
        if name in ("torus:64", "torus:256"):
            found += [
                ("QDK ÷ no replay", "≥", 3, gain(name, "step", "peers.qdk", "engines.direct"))
            ]
        if name == "hypercube:16":
            found = [
                (f"{CONTENDERS[over]} ÷ replayed step", "≥", 1, gain(name, "step", over))
                for over in ("plain.numpy_with_roll", "plain.numpy")
            ]
        if name == "distinct:20":
            found = [("seconds", "≤", 120, get(name, "whole"))]
            found += [("GiB", "≤", 4, get(name, "peak") / 2**30)]
        if name == "torus:1024" and "torus:256" in results:
            found = [
                ("memory ÷ torus 256's", "≤", 20, get(name, "peak") / get("torus:256", "peak"))
            ]
            found += [("GiB", "≤", 2, get(name, "peak") / 2**30)]
        rows += [(f"{WORKLOADS[name].title}: {what}", *rest) for what, *rest in found]
    for what, relation, bound, value in rows:
        if math.isnan(value):
            yield [what, f"{relation} {bound}", "–", "not measured"]
        else:
            holds = value >= bound if relation == "≥" else value <= bound
            yield [what, f"{relation} {bound}", number(value), "met" if holds else "**missed**"]


def report(results: Results, start_up: dict[str, float]) -> str:
    return "\n\n".join(
        [
            quantity(results, "Milliseconds per step", "step", 1e-3),
            quantity(results, "Seconds for the whole run", "whole", 1),
            quantity(results, "Peak memory, MiB", "peak", 2**20),
            table(["Target", "Bound", "Measured", ""], list(targets(results, start_up))),
        ]
    )
