"""The circuit tree: blocks of gates, and calls that place and repeat other blocks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from qwcircuits.blocks.gates import Gate, Wires


class Call(NamedTuple):
    """`block`, `times` times over, with its wire i on `wires[i]` (on wire i if that is None)."""

    block: "Block"
    times: int = 1
    wires: Wires | None = None
    part: str = ""

    @property
    def qubits(self) -> Wires:
        """The caller's wires that the block touches. A sealed block hides which those are."""
        if self.wires is None:
            return self.block.qubits
        if self.block.sealed:
            return self.wires
        return tuple([self.wires[q] for q in self.block.qubits])

    def inverse(self) -> "Call":
        return self._replace(block=self.block.inverse)

    def on(self, wires: Wires) -> "Call":
        """The same call with the caller's wire i moved to `wires[i]`."""
        moved = wires if self.wires is None else tuple([wires[q] for q in self.wires])
        return self._replace(wires=moved)


Op = Gate | Call


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    """A sequence of gates and calls. Blocks are shared, so they compare and hash by identity.

    `queries` is the number of oracle queries that the block itself stands for. A `sealed` block is
    never optimised together with its surroundings, and what is inside it has no effect on them.
    Its `stand_in` gives a block of typical cost that holds none of its data. `roundings` is the
    number of rotations by a rounded angle that it stands for.
    """

    ops: tuple[Op, ...]
    name: str = ""
    queries: int = 0
    sealed: bool = False
    stand_in: "Callable[[], Block] | None" = None
    roundings: int = 0

    def __repr__(self) -> str:
        return f"<Block {self.name!r} of {len(self.ops)} ops>"

    @cached_property
    def qubits(self) -> Wires:
        """The wires that the block touches, in order."""
        return tuple(sorted({q for op in self.ops for q in op.qubits}))

    @cached_property
    def size(self) -> int:
        """The number of gates with every call and repeat written out."""
        return sum(op.block.size * op.times if isinstance(op, Call) else 1 for op in self.ops)

    @cached_property
    def inverse(self) -> "Block":
        stand_in = self.stand_in
        undone = None if stand_in is None else lambda: stand_in().inverse
        inverse = replace(self, ops=inverse_of(self.ops), stand_in=undone)
        vars(inverse)["inverse"] = self  # so that undoing it again shares this block's lowering
        return inverse

    @cached_property
    def calls(self) -> Sequence[Call]:
        return [op for op in self.ops if isinstance(op, Call)]

    def own_gates(self) -> Iterable[tuple[Gate, int]]:
        """For counting: the gates outside its calls, each with how many it stands for."""
        return ((op, 1) for op in self.ops if isinstance(op, Gate))

    def gates(self) -> Iterator[Gate]:
        """Every gate in order, with calls and repeats written out."""
        for op in self.ops:
            if isinstance(op, Gate):
                yield op
            elif op.times:
                body = [g if op.wires is None else g.on(op.wires) for g in op.block.gates()]
                for _ in range(op.times):
                    yield from body


def inverse_of(ops: Iterable[Op]) -> tuple[Op, ...]:
    return tuple([op.inverse() for op in ops][::-1])
