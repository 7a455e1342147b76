"""Gates with any number of controls, from as many ancillas as the plan spares, down to none.

With k controls an X costs 2k − 3 Toffolis if even one clean ancilla is spare, and 4k − 8 with one
borrowed wire (Khattar and Gidney, "Rise of conditionally clean ancillae", 2024). With no other
wire at all it needs O(k) rotations (Barenco et al., 1995; Gidney, 2015).
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise

from qwcircuits.blocks.borrowing import increment_by_borrowing
from qwcircuits.blocks.emitter import Emitter
from qwcircuits.blocks.scopes import Literals, wire_of
from qwcircuits.tolerances import ANGLE_TOLERANCE

# With no ancilla: the numbers of wires at which, by gate count, one construction of a phase takes
# over from another.
_LONGEST_GRAY_CODE = {"t": 3, "cx": 7, "depth": 6}
_SHORTEST_GRADIENT = 14


def emit_on(b: Emitter, name: str, controls: Literals, *targets: int, angle: float = 0) -> None:
    """One gate, with X gates around the controls that are negated."""
    params = (angle,) if angle else ()
    if not controls or min(controls) >= 0:
        b.emit(name, *controls, *targets, params=params)
        return
    b.flip_negated(controls)
    b.emit(name, *map(wire_of, controls), *targets, params=params)
    b.flip_negated(controls)


@contextmanager
def narrowed(b: Emitter, literals: Literals, most: int, reserve: int = 0) -> Iterator[list[int]]:
    """Literals with the same AND: `most` of them, or as few as the spare ancillas allow.

    The ANDs form a ladder, or a tree for depth. In a ladder each AND takes its fresh literal first,
    since the first control is the one whose CX can merge with the ancilla's next use.

    Each literal removed costs one AND, its uncomputation and one ancilla.
    """
    left = deque(dict.fromkeys(literals))
    count = max(min(len(left) - most, b.spare - reserve), 0)
    if not count or len(set(map(wire_of, left))) < len(left):
        yield list(left)
        return

    def combine() -> None:
        for flag in flags:
            earlier, later = left.popleft(), left.popleft()
            emit_on(b, "and", (later, earlier), flag)
            (left.append if b.favours("depth") else left.appendleft)(flag)

    with b.ancillas(count) as flags, b.computed(combine):
        yield list(left)


def toggle(b: Emitter, controls: Literals, target: int) -> None:
    """Multi-controlled X: flip `target` where all the `controls` hold.

    For k ≥ 3 controls it takes 2k − 3 Toffolis with a clean ancilla, and 4k − 8 with a borrowed
    wire (Khattar and Gidney, 2024). With neither it is a phase flip between two H gates.
    """

    def finish(few: Literals) -> None:
        emit_on(b, ("x", "cx", "ccx")[len(few)], few, target)

    if not _apply(b, controls, target, finish):
        b.emit("h", target)
        _phase_without_ancillas(b, math.pi, [*controls, target])
        b.emit("h", target)


def write_and(b: Emitter, controls: Literals, target: int) -> None:
    """Compute the AND of the `controls` on a `target` that is 0.

    For k ≥ 2 controls it takes k − 1 ANDs, of which the k − 2 on ancillas are uncomputed. With
    fewer ancillas it is `toggle`.
    """
    if len(controls) < 2 or len(controls) - 2 > b.spare:
        toggle(b, controls, target)
        return
    with narrowed(b, controls, 2) as (earlier, later):
        emit_on(b, "and", (later, earlier), target)


def phase_flip(b: Emitter, literals: Literals) -> None:
    """Multi-controlled Z: multiply by −1 where all the `literals` hold.

    It is `toggle` with the last literal as the target and a Z for the X, at the same cost.
    """
    if not literals:
        b.emit("gphase", params=(math.pi,))
        return
    *controls, last = literals

    def finish(few: Literals) -> None:
        emit_on(b, ("z", "cz", "ccz")[len(few)], (*few, last))

    if not _apply(b, controls, last, finish):
        _phase_without_ancillas(b, math.pi, literals)


def phase(b: Emitter, angle: float, literals: Literals) -> None:
    """Multi-controlled phase: multiply by e^(i·angle) where all the `literals` hold.

    With ancillas, k literals take at most k − 1 ANDs, their uncomputation, and one phase gate,
    plain or controlled. With none they take O(k) Toffolis and rotations.
    """
    # A controlled phase is 2 CX and 3 rotations; behind an AND it is 6 CX and 1 rotation.
    is_exact = abs(math.remainder(angle, math.pi / 2)) < ANGLE_TOLERANCE
    with narrowed(b, literals, 1 if b.favours("t") and not is_exact else 2) as few:
        _phase_without_ancillas(b, angle, few)


def rotate(b: Emitter, name: str, angle: float, controls: Literals, target: int) -> None:
    """Multi-controlled `ry` or `rz` of `target`, by `angle`, where all the `controls` hold.

    An X on the target reverses a rotation, so partial rotations between controlled X gates
    cancel unless the controls hold (Barenco et al., 1995). One control takes 2 rotations and 2
    CX. More are narrowed by ANDs, or split in halves for 4 rotations and 4 multi-controlled X
    gates.
    """
    with narrowed(b, controls, 1 if b.favours("t") else 2) as few:
        # Each half of the controls can borrow a wire from the other.
        halves = [half for half in (few[: len(few) // 2], few[len(few) // 2 :]) if half]
        turns = 1 << len(halves)
        for turn in range(turns):
            b.emit(name, target, params=((-1) ** turn * angle / turns,))
            if halves:
                toggle(b, halves[turn % len(halves)], target)


def _apply(b: Emitter, controls: Literals, last: int, finish: Callable[[Literals], None]) -> bool:
    """Call `finish` on at most two literals for the controls. It must be its own inverse.

    Returns False, with nothing emitted, if there is no wire to work with.
    """
    most = 1 if b.plan.measured and len(controls) - 1 <= b.spare else 2
    if len(controls) <= 1:  # most gates, which are spared the contexts below
        finish(controls)
    elif len(controls) - most <= b.spare:
        with narrowed(b, controls, most) as few:
            finish(few)
    elif b.spare:
        with (
            narrowed(b, controls, 2, reserve=1) as rest,
            b.ancillas(1) as (flag,),
            b.computed(emit_on, b, "and", rest[:2], flag),
            _conditionally_clean_ladder(b, rest) as others,
        ):
            finish((flag, others))
    else:
        borrowed = next(b.idle_wires((*controls, last)), None)
        if borrowed is None:
            return False
        for _ in range(2):  # the two passes differ exactly where the first two controls hold
            emit_on(b, "rccx", controls[:2], borrowed)
            with _conditionally_clean_ladder(b, controls) as others:
                finish((borrowed, others))
    return True


@contextmanager
def _conditionally_clean_ladder(b: Emitter, controls: Literals) -> Iterator[int]:
    """A literal for the AND of `controls[2:]`, which is right wherever the first two hold.

    Where a pair of controls holds, its wires are known, so they can store the ANDs of later pairs.
    """
    pairs = [controls[i : i + 2] for i in range(0, len(controls), 2)]
    products: list[int] = []

    def store(first: int, second: int, known: int) -> int:
        emit_on(b, "rccx", (first, second), wire_of(known))
        return ~known

    def climb_and_descend() -> None:
        for earlier, pair in pairwise(pairs):
            products.append(store(pair[0], pair[1], earlier[1]) if len(pair) == 2 else pair[0])
        while len(products) > 1:
            products.append(store(products.pop(), products.pop(), pairs[len(products)][0]))

    with b.computed(climb_and_descend):
        yield products[0]


def _phase_without_ancillas(b: Emitter, angle: float, literals: Literals) -> None:
    literals = list(literals)
    while len(literals) > _LONGEST_GRAY_CODE[b.plan.favour]:
        # A phase on the last literal is a rotation of its wire, and half the phase on the others.
        last = literals.pop()
        rotate(b, "rz", angle if last >= 0 else -angle, literals, wire_of(last))
        angle /= 2
        if len(literals) >= _SHORTEST_GRADIENT:
            break
    if len(literals) < 3:
        emit_on(b, ("gphase", "p", "cp")[len(literals)], literals, angle=angle)
        return
    with b.computed(b.flip_negated, literals):
        by_phases = (
            _phase_by_gradient if len(literals) >= _SHORTEST_GRADIENT else _phase_by_parities
        )
        by_phases(b, angle, [wire_of(literal) for literal in literals])


def _phase_by_gradient(b: Emitter, angle: float, wires: list[int]) -> None:
    """A phase where all n wires are 1, from 2n rotations and two increments.

    A phase in proportion to x − (x + 1 mod 2^n) is the same for every x but the largest.
    """

    def gradient(sign: int) -> None:
        for bit, wire in enumerate(wires):
            b.phase(sign * math.ldexp(angle, bit - len(wires)), wire)

    with b.uncontrolled():  # the controls in force are among the wires
        gradient(1)
        with b.computed(increment_by_borrowing, b, wires, ()):
            gradient(-1)
        b.phase(math.ldexp(angle, -len(wires)))


def _phase_by_parities(b: Emitter, angle: float, wires: list[int]) -> None:
    """A phase where all n wires are 1, from 2^n − 1 rotations and 2^n − 2 CX.

    A product of n bits is the alternating sum of their parities, over 2^(n−1).
    """
    share = angle / (1 << (len(wires) - 1))
    for count, target in enumerate(wires):
        for turn in range(1 << count):  # a Gray code visits the subsets of the earlier wires
            b.emit("p", target, params=((-1) ** turn * share,))
            if count:
                changed = ((turn + 1) & -(turn + 1)).bit_length() - 1
                b.emit("cx", wires[min(changed, count - 1)], target)
