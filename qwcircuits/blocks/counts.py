"""Gate and query counts, rolled up the tree without writing any repeat out."""

from collections import Counter
from collections.abc import Callable, Hashable
from operator import attrgetter
from typing import TypeVar

from qwcircuits.blocks.gates import Gate
from qwcircuits.blocks.tree import Block

Key = TypeVar("Key", bound=Hashable)


def count_by_part(block: Block, key: Callable[[Gate], Key]) -> Counter[tuple[str, Key]]:
    """How many gates have each `key`, in each part. The innermost name of a part wins."""
    known: dict[Block, Counter[tuple[str, Key]]] = {}

    def roll_up(block: Block) -> Counter[tuple[str, Key]]:
        if block not in known:
            own: dict[tuple[str, Key], int] = {}  # which is quicker to add to than a Counter
            for gate, count in block.own_gates():
                label = gate.part, key(gate)
                own[label] = own.get(label, 0) + count
            counts = Counter(own)
            calls: Counter[tuple[Block, str]] = Counter()
            for op in block.calls:
                calls[op.block, op.part] += op.times
            for (callee, outer), times in calls.items():
                for (part, kind), count in roll_up(callee).items():
                    counts[part or outer, kind] += count * times
            known[block] = counts
        return known[block]

    return +roll_up(block)


def count_by(block: Block, key: Callable[[Gate], Key]) -> Counter[Key]:
    totals: Counter[Key] = Counter()
    for (_, kind), count in count_by_part(block, key).items():
        totals[kind] += count
    return totals


def count_queries(block: Block) -> int:
    return _count_marked(block, attrgetter("queries"))


def count_roundings(block: Block) -> int:
    return _count_marked(block, attrgetter("roundings"))


def _count_marked(block: Block, mark: Callable[[Block], int]) -> int:
    known: dict[Block, int] = {}

    def roll_up(block: Block) -> int:
        if block not in known:
            known[block] = mark(block) or sum(roll_up(op.block) * op.times for op in block.calls)
        return known[block]

    return roll_up(block)


def distinct_blocks(block: Block) -> list[Block]:
    """The block and those that it calls, each once."""
    found = {block: None}
    waiting = [block]
    while waiting:
        for op in waiting.pop().calls:
            if op.block not in found:
                found[op.block] = None
                waiting.append(op.block)
    return list(found)
