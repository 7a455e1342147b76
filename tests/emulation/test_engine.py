import numpy as np
import pytest

from qwcircuits.blocks import Block, Call
from qwcircuits.emulation import engine, run_sparse
from tests.emulation.circuits import dense, expected, random_block, random_state

ALPHABETS = [
    "x z h s sdg t tdg cx cz ccx ry rz gphase",
    "x y z h s sdg t tdg cx cz",
    "h cx cx t tdg",
    "h cx cz s x",
    "cx u",
    "p cp ccz rccx and unand h",
    "x cx ccx t rz",
]


@pytest.mark.parametrize("alphabet", ALPHABETS)
@pytest.mark.parametrize("replay", ["never", "always"])
def test_random(alphabet, replay, monkeypatch):
    rng = np.random.default_rng(1)
    log = []
    old = engine.trace

    def tr(*a):
        r = old(*a)
        log.append(r is not None)
        return r

    monkeypatch.setattr(engine, "trace", tr)
    for i in range(150):
        width = int(rng.integers(1, 11))
        body = random_block(rng, width, int(rng.integers(0, 40)), alphabet.split())
        block = Block((Call(body, 5),))
        start = random_state(rng, width, [None, 1, 3][i % 3])
        got = run_sparse(block, width, start, replay=replay)
        assert np.abs(dense(got) - expected(block, start)).max() < 1e-12, i
    print(sum(log), len(log))
