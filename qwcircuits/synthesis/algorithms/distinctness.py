"""Element distinctness. The list enters the circuit through its sealed lookups alone."""

import numpy as np

from qwcircuits.blocks import Builder, Wires
from qwcircuits.models.algorithms.distinctness import ElementDistinctness
from qwcircuits.models.readout import Field, Readout
from qwcircuits.synthesis.algorithms.collisions import negate_if_any_equal
from qwcircuits.synthesis.algorithms.subset_walk import SubsetWalk
from qwcircuits.synthesis.layout import Basis, Fields, Layout, bits_for, synthesize
from qwcircuits.synthesis.selection import lookup


@synthesize.register
def _element_distinctness(problem: ElementDistinctness, b: Builder) -> Layout:
    assert problem.t1 is not None and problem.t2 is not None
    length = len(problem.values)

    def query(index: Wires, value: Wires) -> None:
        b.call(lookup, (index, value), problem.values, name="lookup", queries=1, sealed=True)

    walk = SubsetWalk(b, length, problem.r, problem.value_bits, query)
    with b.section("preparation"):
        walk.prepare()
    if walk.y:
        with b.repeat(problem.t1):
            with b.section("oracle"):
                negate_if_any_equal(b, walk.data)
            with b.repeat(problem.t2), b.section("step"):
                walk.step()

    def encode(basis: Basis) -> Fields:
        members = list(basis["subset"].astype(int).T)
        values = np.array(problem.values, dtype=object if problem.value_bits > 62 else np.int64)
        fields = list(zip(walk.indices, members, strict=True))
        fields += [(data, values[member]) for data, member in zip(walk.data, members, strict=True)]
        return [*fields, (walk.y, basis["y"])] if walk.y else fields

    return Layout(
        encode, walk.pos, Readout("subset", (Field(bits_for(length), length),) * problem.r)
    )
