"""The start of an evolution: a superposition of vertices, of arcs, or of named states."""

import reprlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from qwcircuits.errors import InputError, require_integer
from qwcircuits.models.amplitudes import as_state
from qwcircuits.models.walks.base import Walk


@dataclass(frozen=True, repr=False)
class Arc:
    """The k-th of the parallel arcs between two labelled vertices."""

    tail: Hashable
    head: Hashable
    k: int = 0

    def __repr__(self) -> str:
        return repr(self.as_tuple())

    def as_tuple(self) -> tuple[Hashable, ...]:
        return (self.tail, self.head, self.k) if self.k else (self.tail, self.head)

    def coordinates(self, walk: Walk) -> tuple[int, int]:
        """Its two coordinates in the walk's basis."""
        tail = walk.graph.index(self.tail)
        slots = walk.arc_slots(tail, walk.graph.index(self.head))
        if self.k >= len(slots):
            raise InputError(
                f"{self!r} is neither a vertex nor an arc of {walk.graph}. Start on a vertex, or "
                "on a pair (u, v) that an edge joins."
            )
        return tail, slots[self.k]


def start_amplitudes(walk: Walk, start: object) -> dict[Hashable, complex]:
    """Normalise a start. Its keys become labels, `Arc`s or names, and are all of one kind."""
    given = list(start.items()) if isinstance(start, Mapping) else [(start, 1)]
    keys = [_key(walk, key) for key, _ in given]
    if len({kind_of(walk, key) for key in keys}) > 1:
        raise InputError(f"start mixes vertices, arcs or names in {keys}; give one kind only.")
    if len(set(keys)) < len(keys):
        raise InputError(f"start names one state twice in {keys}; give each once.")
    amplitudes = as_state("start", [amplitude for _, amplitude in given])
    return {key: amplitude for key, amplitude in zip(keys, amplitudes, strict=True) if amplitude}


def kind_of(walk: Walk, key: Hashable) -> str:
    if isinstance(key, Arc):
        return "arcs"
    return "names" if key in walk.start_names else "vertices"


def _key(walk: Walk, given: object) -> Hashable:
    graph = walk.graph
    if isinstance(given, Arc) or (isinstance(given, str) and given in walk.start_names):
        return given
    is_arc = isinstance(given, tuple) and len(given) in (2, 3) and given not in graph
    if is_arc and isinstance(given, tuple) and given[0] in graph and given[1] in graph:
        k = require_integer("The number of a parallel arc", given[2]) if given[2:] else 0
        return Arc(graph.label(given[0]), graph.label(given[1]), k)
    if isinstance(given, list | set | np.ndarray) and given not in graph:
        raise InputError(
            f"start is {reprlib.repr(given)}, which is not a vertex of {graph}. Give one vertex, "
            "or for a superposition a mapping from vertices to amplitudes, such as {0: 1, 1: 1j}."
        )
    return graph.label(given)
