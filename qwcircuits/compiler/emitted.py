"""A construction in the gates of one basis."""

from collections import Counter
from fractions import Fraction
from functools import cached_property

from qwcircuits.blocks import Block, Gate, Op
from qwcircuits.blocks.counts import count_by
from qwcircuits.collecting import rarely_collecting
from qwcircuits.compiler.construction import Construction
from qwcircuits.compiler.options import CompileOptions
from qwcircuits.lowering import Lowering
from qwcircuits.lowering.angles import eighths
from qwcircuits.lowering.rotations import share_of


class Emitted:
    """The whole run and any of its sections, lowered on demand under one error budget."""

    def __init__(self, construction: Construction, options: CompileOptions) -> None:
        self.construction, self.options = construction, options
        self.lowering = Lowering(options.basis, measured=options.measured_uncompute)

    @cached_property
    @rarely_collecting()
    def optimised(self) -> Block:
        """The run with its rotations still exact. A bare step may start in any state."""
        built = self.construction
        zero_wires = built.width if built.encoding.measured else 0
        return self.lowering.optimised(built.block, zero_wires=zero_wires)

    @cached_property
    def inexact_angles(self) -> Counter[float]:
        """How often each angle occurs that Clifford+T cannot reach exactly."""
        return _inexact_angles(self.optimised)

    @cached_property
    def precision(self) -> Fraction | None:
        """Each rotation's share of the budget, in the basis that must approximate them."""
        return self._precision_for(0)

    @property
    def has_approximate_rotations(self) -> bool:
        return self.precision is not None and bool(self.inexact_angles)

    @cached_property
    @rarely_collecting()
    def run(self) -> Block:
        return self.lowering.translated(self.optimised, self.precision)

    def error_of(self, optimised: Block) -> float:
        """A bound on how far a block, once translated, is from the exact operator."""
        if self.precision is None:
            return self.construction.error
        rotations = _inexact_angles(optimised).total()
        return self.construction.error + float((self._precision_for(rotations) or 0) * rotations)

    @cached_property
    def error(self) -> float:
        """The same for the whole run."""
        return self.error_of(self.optimised)

    def alone(self, *ops: Op) -> Block:
        """Some of the construction's ops, as an operator."""
        return self.lowering.translated(self.lowering.optimised(Block(ops)), self.precision)

    def section(self, name: str) -> Block:
        """A named section, as an operator."""
        optimised = self.lowering.optimised(self.construction.sections[name])
        precision = self._precision_for(_inexact_angles(optimised).total())
        return self.lowering.translated(optimised, precision)

    def _precision_for(self, rotations: int) -> Fraction | None:
        """A section alone can have more rotations than the run, in which some merge or cancel."""
        if self.options.basis != "clifford+t":
            return None
        budget = self.options.epsilon - self.construction.error
        return share_of(budget, max(rotations, self.inexact_angles.total()))


def _inexact_angles(optimised: Block) -> Counter[float]:
    angles = count_by(optimised, _inexact_angle)
    del angles[0.0]
    return angles


def _inexact_angle(gate: Gate) -> float:
    if gate.name in ("p", "ry") and eighths(gate.params[0]) is None:
        return abs(gate.params[0])
    return 0.0
