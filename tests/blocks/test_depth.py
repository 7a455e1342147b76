import random

import pytest

from qwcircuits.blocks import Block, Call, Gate, depth
from qwcircuits.lowering.to_qiskit import to_qiskit


def random_tree(rng, levels):
    ops = []
    for _ in range(rng.randint(1, 6)):
        if levels and rng.random() < 0.4:
            wires = tuple(rng.sample(range(6), 6)) if rng.random() < 0.5 else None
            ops.append(Call(random_tree(rng, levels - 1), rng.choice([1, 2, 7, 12]), wires))
        elif rng.random() < 0.15:
            a, b, t = rng.sample(range(6), 3)
            ops += [Gate("measure", (t,), bit=t), Gate("cz", (a, b), bit=t)]
        else:
            name, size = rng.choice([("t", 1), ("h", 1), ("cx", 2), ("ccx", 3)])
            ops.append(Gate(name, tuple(rng.sample(range(6), size))))
    return Block(tuple(ops))


@pytest.mark.parametrize("seed", range(40))
def test_depth_is_qiskits_and_the_bound_is_no_less(seed, monkeypatch):
    block = random_tree(random.Random(seed), 2)
    circuit = to_qiskit(block, {"q": range(6)})
    t_depth = circuit.depth(lambda instruction: instruction.name == "t")
    assert depth.depth(block, 6) == (circuit.depth(), False)
    assert depth.depth(block, 6, ["t"]) == (t_depth, False)
    monkeypatch.setattr(depth, "_GATES_TO_VISIT", 0)
    bound = depth.depth(block, 6)
    assert bound.is_bound and bound.layers >= circuit.depth()


def test_wires_that_never_meet_advance_at_their_own_rates():
    body = Block((Gate("h", (0,)), Gate("cx", (1, 2)), Gate("t", (2,))))
    block = Block((Call(body, 10**40), Gate("h", (0,))))
    assert depth.depth(block, 3) == (2 * 10**40, False)
