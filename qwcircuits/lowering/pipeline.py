"""From a block to the gates of a basis, block by block and seam by seam.

Small calls are written out, so that gates cancel across their seams. Repeats, sealed blocks and
large calls stay in the tree, so that the result can still be counted without writing it out. Of an
array only the few patterns are lowered.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import groupby
from operator import attrgetter, countOf
from typing import cast

from qwcircuits.blocks import Block, Call, Gate, Op
from qwcircuits.blocks.arrays import GateArray
from qwcircuits.lowering.angles import eighths
from qwcircuits.lowering.cancellation import cancel
from qwcircuits.lowering.expansions import expand
from qwcircuits.lowering.fusion import fuse
from qwcircuits.lowering.known_start import from_zero
from qwcircuits.lowering.pair_runs import shorten_pair_runs
from qwcircuits.lowering.phase_folding import fold_phases
from qwcircuits.lowering.rotations import translate_phases

BASES = ("toffoli", "clifford+t", "cx")

# Caps on compile time, since the passes visit every gate that is written out or rotated. Past them,
# gates no longer cancel across the seams of calls or between the rounds of a repeat.
_MOST_OPS_WRITTEN_OUT = 20_000
_LONGEST_REPEAT_ROTATED = 20_000
# Unrolling optimises every round separately, so it gets a much lower cap.
_MOST_OPS_UNROLLED = 1_500
# A cap on time. `_simplify` stops earlier, as soon as a round gains nothing.
_OPTIMISING_ROUNDS = 3
# Where a loop's body is cut, as a share of its gates. The middle is farthest from both seams. A cut
# can part two CX that would have merged, so the basis "cx" also tries a second place. Its value is
# arbitrary, but is no simple fraction, where a symmetric body would have the same gates again.
_MIDDLE_CUT, _SECOND_CUT = 0.5, 0.29
_NAME = attrgetter("name")


class Lowering:
    """Lowers blocks to one basis in two stages: `optimised`, and then `translated`."""

    def __init__(self, basis: str, *, measured: bool = False) -> None:
        self._basis = basis
        self._measured = measured
        self._flat_sizes: dict[Block, int] = {}
        self._optimised: dict[Block, Block] = {}
        self._translated: dict[tuple[Block, Fraction | None], Block] = {}

    def optimised(self, block: Block, *, zero_wires: int = 0) -> Block:
        """An exact equivalent whose phases are all `p` gates. The first `zero_wires` start at 0."""
        if zero_wires:
            return self._optimise(block, from_zero(self._flatten(block), zero_wires, self._flatten))
        if block not in self._optimised:
            self._optimised[block] = (
                block.rewritten(lambda pattern: self._expand(list(pattern)))
                if isinstance(block, GateArray)
                else self._optimise(block, self._flatten(block))
            )
        return self._optimised[block]

    def translated(self, block: Block, precision: Fraction | None = None) -> Block:
        """An optimised block in the basis's own gates, with each rotation to `precision`."""
        if isinstance(block, GateArray) and (block, precision) not in self._translated:
            self._translated[block, precision] = block.rewritten(self._translate_pattern)
        if (block, precision) not in self._translated:
            ops = _per_segment(
                block.ops,
                _as_cx_and_u
                if self._basis == "cx"
                else lambda gates: translate_phases(gates, precision),
                lambda call: [call._replace(block=self.translated(call.block, precision))],
            )
            self._translated[block, precision] = Block(tuple(ops), block.name, sealed=block.sealed)
        return self._translated[block, precision]

    def _translate_pattern(self, pattern: Sequence[Gate]) -> Iterable[Gate]:
        """The patterns of an array are exact, so they need no precision."""
        if self._basis == "cx":
            return fuse(pattern)
        return Block(tuple(translate_phases(pattern, None))).gates()

    def _optimise(self, block: Block, ops: Sequence[Op]) -> Block:
        expanded = _per_segment(ops, self._expand, self._optimise_call)
        return Block(tuple(_per_segment(expanded, _simplify)), block.name, sealed=block.sealed)

    def _expand(self, gates: list[Gate]) -> list[Gate]:
        return expand(
            cancel(gates), keep_toffolis=self._basis == "toffoli", measured=self._measured
        )

    def _flatten(self, block: Block) -> list[Op]:
        """Write out the calls that are made once. Shared ones stay if they would add too much."""
        write_shared = self._flat_size(block) <= _MOST_OPS_WRITTEN_OUT
        flat: list[Op] = []

        def write(ops: Iterable[Op], part: str) -> None:
            for op in ops:
                if part and not op.part:
                    op = op._replace(part=part)
                if isinstance(op, Gate) or op.times > 1 or op.block.sealed:
                    flat.append(op)
                elif op.wires is None:
                    write(op.block.ops, op.part)
                elif write_shared:
                    write([inner.on(op.wires) for inner in op.block.ops], op.part)
                else:
                    flat.append(op)

        write(block.ops, "")
        return flat

    def _flat_size(self, block: Block) -> int:
        if block not in self._flat_sizes:
            self._flat_sizes[block] = sum(
                1
                if isinstance(op, Gate) or op.times > 1 or op.block.sealed
                else self._flat_size(op.block)
                for op in block.ops
            )
        return self._flat_sizes[block]

    def _optimise_call(self, call: Call) -> Sequence[Op]:
        """Rotate a loop, so that the end of one round can cancel against the start of the next.

        That rewrites (A·B)^t as A·(B·A)^(t−1)·B. A very short repeat is written out instead,
        since phases can merge over several rounds.
        """
        body = self.optimised(call.block)
        plain = call._replace(block=body)
        if call.times < 2 or call.wires is not None or len(body.ops) > _LONGEST_REPEAT_ROTATED:
            return [plain]
        ops: Sequence[Op] = [plain]
        if self._basis != "toffoli" and call.times * len(body.ops) <= _MOST_OPS_UNROLLED:
            ops = body.ops * call.times
        else:
            least = self._costly_gates(body.ops)
            for share in (_MIDDLE_CUT, _SECOND_CUT) if self._basis == "cx" else (_MIDDLE_CUT,):
                head, tail = _cut(body.ops, share)
                loop = _per_segment([*tail, *head], _simplify)
                if (cost := self._costly_gates(loop)) < least:
                    rounds = Call(Block(tuple(loop), body.name), call.times - 1)
                    least, ops = cost, [*head, rounds, *tail]
        return [op if op.part else op._replace(part=call.part) for op in ops]

    def _costly_gates(self, ops: Sequence[Op]) -> int:
        if self._basis == "cx":
            ops = _per_segment(ops, fuse)
        return sum(
            len(op.qubits) > 1
            or (op.name in ("p", "ry") and eighths(2 * op.params[0]) not in (0, 4))
            for op in ops
            if isinstance(op, Gate)
        )


def _as_cx_and_u(gates: list[Gate]) -> list[Gate]:
    return shorten_pair_runs(fuse(gates))


def _simplify(gates: list[Gate]) -> list[Gate]:
    """Each pass can open the way for the other."""
    gates = cancel(gates)
    for _ in range(_OPTIMISING_ROUNDS):
        folded = fold_phases(gates)
        if countOf(map(_NAME, folded), "p") == countOf(map(_NAME, gates), "p"):
            return folded
        gates = cancel(folded)
        if len(gates) == len(folded):
            break
    return gates


def _cut(ops: Sequence[Op], share: float) -> tuple[list[Op], list[Op]]:
    """Split the ops at this share, with each wire's leading and trailing one-qubit gates apart."""
    sides = [index >= share * len(ops) for index in range(len(ops))]
    for side, indices in ((True, range(len(ops))[::-1]), (False, range(len(ops)))):
        blocked: set[int] = set()
        for index in indices:
            op = ops[index]
            if isinstance(op, Call) or len(op.qubits) > 1 or op.bit is not None:
                blocked.update(op.qubits)
            elif blocked.isdisjoint(op.qubits):
                sides[index] = side
    return (
        [op for op, late in zip(ops, sides, strict=True) if not late],
        [op for op, late in zip(ops, sides, strict=True) if late],
    )


def _per_segment(
    ops: Iterable[Op],
    on_gates: Callable[[list[Gate]], Iterable[Op]],
    on_call: Callable[[Call], Iterable[Op]] = lambda call: [call],
) -> list[Op]:
    """Rewrite each call, and each run of gates between calls."""
    rewritten: list[Op] = []
    for kind, group in groupby(ops, type):
        if kind is Gate:
            rewritten += on_gates(cast(list[Gate], list(group)))
        else:
            rewritten += [new for op in group if isinstance(op, Call) for new in on_call(op)]
    return rewritten
