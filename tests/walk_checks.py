"""What the tests of the Szegedy, staggered, continuous and Dirac circuits share."""

import math

import numpy as np
import pytest

import qwcircuits as qw

PLANS = [{}, {"optimize": "cx"}, {"optimize": "qubits"}, {"measured_uncompute": True}]


def verified(problem, **options):
    program = qw.compile(problem, **options)
    verification = program.verify(engine="sparse")
    assert verification.passed, str(verification)
    return program


def simulated(problem, **options):
    return qw.compile(problem).simulate(engine="sparse", **options)


def near(value):
    """Equal to the six decimals that are published."""
    return pytest.approx(value, abs=1e-6)


def spread_of(probabilities):
    mean = sum(x * p for x, p in probabilities.items())
    return math.sqrt(sum((x - mean) ** 2 * p for x, p in probabilities.items()))


def some_vertices(graph):
    """The first, one in the middle and the last, as far as they differ."""
    return [graph.vertex(i) for i in sorted({0, graph.order // 2, graph.order - 1})]


def random_start(graph, seed):
    amplitudes = np.random.default_rng(seed).normal(size=(3, 2)) @ [1, 1j]
    return dict(zip(some_vertices(graph), amplitudes, strict=False))


def assert_linear_in_bits(problem_of, bits=(12, 24, 48)):
    """Each doubling of the bits, which squares the vertices, little more than doubles the gates."""
    gates = [sum(qw.compile(problem_of(n)).cost().gates.values()) for n in bits]
    assert gates[0] < gates[1] < 2.6 * gates[0] and gates[1] < gates[2] < 2.4 * gates[1], gates


def is_exact(problem):
    """Whether Clifford+T needs no approximation for it."""
    return qw.compile(problem).cost().rotations == 0
