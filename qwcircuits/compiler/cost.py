"""What a circuit costs, rolled up its tree in exact integers, with nothing written out."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from qwcircuits.blocks import Block, Call, Gate, Wires
from qwcircuits.blocks.arrays import GateArray
from qwcircuits.blocks.counts import count_by_part, count_queries
from qwcircuits.blocks.depth import depth
from qwcircuits.collecting import rarely_collecting
from qwcircuits.compiler.emitted import Emitted
from qwcircuits.compiler.figures import COUNTS, FIGURES, write_figure
from qwcircuits.limits import format_count
from qwcircuits.lowering.gridsynth import t_per_rotation
from qwcircuits.markup import Html, box, element, table

_T_GATES = ("t", "tdg")
_KINDS = {
    "toffoli": ("ccx",),
    "t": _T_GATES,
    "two_qubit": ("cx", "cz"),
    "rotations": ("ry", "rz", "u"),
    "measurements": ("measure",),
}


@dataclass(frozen=True)
class Counts:
    """Gates by kind. Conditional gates count too, and every `u` counts as a rotation."""

    toffoli: int
    t: int
    two_qubit: int
    rotations: int
    measurements: int

    @staticmethod
    def of(gates: Mapping[str, int]) -> "Counts":
        return Counts(*(sum(gates.get(name, 0) for name in names) for names in _KINDS.values()))


@dataclass(frozen=True)
class Cost(Counts):
    """The cost of a circuit as it stands, so `t` is whole only in the basis "clifford+t".

    `gates` maps each gate's name to its count. `by_component` splits the counts; a gate that was
    merged across a seam counts on one side of it. `per_step` is the cost of one step alone, which
    is a little more than it costs between others. `inexact` maps the name of each figure that is
    not an exact count to "bound" (an upper one) or "estimate".
    """

    qubits: int
    ancillas: int
    depth: int
    t_depth: int
    queries: int
    gates: Mapping[str, int]
    by_component: Mapping[str, Counts] = field(default_factory=dict, repr=False)
    per_step: "Cost | None" = field(default=None, repr=False)
    inexact: Mapping[str, str] = field(default_factory=dict)

    def _repr_html_(self) -> str:
        gates = ", ".join(f"{format_count(count)} {name}" for name, count in self.gates.items())
        tables = cost_table({"cost": self}), component_table(self)
        return box(*tables, element("p", f"Gates: {gates}."))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def cost_table(costs: Mapping[str, Cost]) -> Html:
    rows = [(name, *(_figure(cost, key) for key in FIGURES)) for name, cost in costs.items()]
    return table(rows, ("", *FIGURES.values()))


def component_table(cost: Cost) -> Html:
    parts = {**cost.by_component, **({"one step alone": cost.per_step} if cost.per_step else {})}
    parts.pop("measurement", None)
    rows = [(name, *(f"{getattr(part, key):,}" for key in COUNTS)) for name, part in parts.items()]
    return table(rows, ("component", *COUNTS.values())) if rows else Html()


def _figure(cost: Cost, name: str) -> str:
    return write_figure(getattr(cost, name), cost.inexact.get(name))


@rarely_collecting()
def cost_of(emitted: Emitted, *, estimate_rotations: bool = False) -> Cost:
    """`estimate_rotations` skips their synthesis, which takes about 20 ms per distinct angle."""
    built = emitted.construction
    skipped = emitted.precision if estimate_rotations and emitted.inexact_angles else None

    def cost(optimised: Block, queries: int, measured: Wires) -> Cost:
        block = emitted.lowering.translated(optimised, None if skipped else emitted.precision)
        block = with_measurements(block, measured)
        if skipped:
            block = _with_typical_words(block, t_per_rotation(skipped))
        found = _cost_of_block(block, built.width, built.ancillas, queries)
        estimates = dict.fromkeys(("t", "depth", "t_depth", "gates") if skipped else (), "estimate")
        counted = (*_KINDS, "depth", "t_depth", "gates") if built.encoding.is_worst_case else ()
        bounds = dict.fromkeys(counted, "bound")
        return replace(found, inexact={**found.inexact, **bounds, **estimates})

    whole = cost(emitted.optimised, count_queries(built.block), built.encoding.measured)
    if not built.encoding.measured:
        return replace(whole, per_step=whole)
    if (step := built.sections.get("step")) is None:
        return whole
    step = Block(tuple(op for op in step.ops if op.part == "step"))  # without any change of frame
    return replace(whole, per_step=cost(emitted.lowering.optimised(step), count_queries(step), ()))


def with_measurements(block: Block, measured: Wires) -> Block:
    final = (Gate("measure", (wire,), part="measurement") for wire in measured)
    return Block((*block.ops, *final))


def _cost_of_block(block: Block, width: int, ancillas: int, queries: int) -> Cost:
    gates: Counter[str] = Counter()
    parts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for (part, name), count in count_by_part(block, lambda gate: gate.name).items():
        if name != "gphase":
            gates[name] += count
            parts[part or "other"][name] += count
    counts = Counts.of(gates)
    depths = {"depth": depth(block, width)}
    if counts.t:
        depths["t_depth"] = depth(block, width, _T_GATES)
    return Cost(
        **asdict(counts),
        qubits=width,
        ancillas=ancillas,
        depth=depths["depth"].layers,
        t_depth=depths["t_depth"].layers if counts.t else 0,
        queries=queries,
        gates=dict(gates.most_common()),
        by_component={part: Counts.of(names) for part, names in parts.items()},
        inexact={name: "bound" for name, found in depths.items() if found.is_bound},
    )


def _with_typical_words(block: Block, t_count: int) -> Block:
    """Stand a word of typical length in for each rotation. It is fit for counting only."""
    syllable = Block((Gate("h", (0,)), Gate("t", (0,))))
    word = Block((Call(syllable, t_count), Call(Block((Gate("s", (0,)),)), t_count // 2)))
    known: dict[Block, Block] = {}

    def rewrite(block: Block) -> Block:
        if isinstance(block, GateArray):
            return block
        if block not in known:
            known[block] = Block(
                tuple(
                    op._replace(block=rewrite(op.block))
                    if isinstance(op, Call)
                    else Call(word, 1, op.qubits, op.part)
                    if op.name == "rz"
                    else op
                    for op in block.ops
                )
            )
        return known[block]

    return rewrite(block)
