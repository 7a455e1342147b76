"""Grover's search. On n bits with one marked item an iteration is 2(2n − 5) Toffolis."""

from qwcircuits.blocks import Builder
from qwcircuits.models.algorithms.grover import Grover
from qwcircuits.models.readout import Readout
from qwcircuits.synthesis.algorithms.oracles import negate_solutions
from qwcircuits.synthesis.layout import Layout, bits_for, synthesize
from qwcircuits.synthesis.preparation import prepare_uniform, reflect_about_uniform


@synthesize.register
def _grover(problem: Grover, b: Builder) -> Layout:
    assert problem.iterations is not None
    size = problem.oracle.size
    item = b.register("pos", max(bits_for(size), 1))
    with b.section("preparation"):
        prepare_uniform(b, item, size)
    with b.repeat(problem.iterations), b.section("step"):
        with b.section("oracle", queries=1):
            negate_solutions(problem.oracle, b, item)
        with b.section("diffusion"):
            reflect_about_uniform(b, item, size)
    return Layout(lambda basis: [(item, basis["item"])], item, Readout.integer(len(item), size))
