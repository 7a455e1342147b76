"""A step of many different reflections is replayed in one pass, and equals the reference."""

import networkx as nx
import numpy as np
import pytest

import qwcircuits as qw
from qwcircuits.blocks import Block, Call
from qwcircuits.blocks.arrays import GateArray
from qwcircuits.emulation import layers, run_sparse, tracing
from qwcircuits.emulation.replay import Replay
from tests.emulation.circuits import calls, dense, expected, gates, random_state


def weighted(graph, spread=2.0, **options):
    weights = spread ** np.random.default_rng(1).uniform(-1, 1, graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return qw.CoinedWalk(graph, weighted=True, **options)


def distance_from_reference(program):
    found, wanted = (program.simulate(engine=name).amplitudes for name in ("sparse", "reference"))
    return max(abs(found[state] - wanted[state]) for state in {*found, *wanted})


WALKS = {
    "scale-free": lambda: qw.CoinedWalk(nx.barabasi_albert_graph(300, 3, seed=1)),
    "weighted": lambda: weighted(nx.barabasi_albert_graph(150, 2, seed=2)),
    "weighted hub": lambda: weighted(nx.wheel_graph(130)),
    "small-world": lambda: qw.CoinedWalk(nx.connected_watts_strogatz_graph(257, 6, 0.1, seed=1)),
    "tree": lambda: qw.CoinedWalk(nx.barabasi_albert_graph(513, 1, seed=1)),
    "lazy": lambda: qw.CoinedWalk(nx.barabasi_albert_graph(200, 2, seed=3), loop_weight=0.1),
}


@pytest.mark.parametrize("name", WALKS)
@pytest.mark.parametrize("marking", ["coin", "phase"])
@pytest.mark.sweep(4)
def test_a_network_is_replayed_as_its_reflections(name, marking, monkeypatch):
    program = qw.compile(qw.SpatialSearch(WALKS[name](), [5], steps=40, marking=marking))
    if marking == "phase":  # which can leave so few passes that a survey comes first
        monkeypatch.setattr(tracing, "_ways", lambda *_: ["record"])
    others = [calls(monkeypatch, tracing, way) for way in ("Recording", "_surveyed")]
    steps = calls(monkeypatch, Replay, "step")
    state = program.final_state("sparse")
    assert not any(others) and len(steps) >= 39
    assert steps[0][0]._size < 1.5 * len(state)
    assert distance_from_reference(program) < 1e-11


def test_a_szegedy_step_is_two_layers(monkeypatch):
    found = calls(monkeypatch, layers.Layers, "replay")
    walk = qw.SzegedyWalk(nx.barabasi_albert_graph(200, 2, seed=1))
    assert distance_from_reference(qw.compile(qw.SpatialSearch(walk, [5], steps=20))) < 1e-11
    assert len(found[0][0]._layers) == 2


def test_weights_that_differ_a_trillionfold_stay_exact():
    walk = weighted(nx.barabasi_albert_graph(120, 2, seed=2), spread=1e6)
    assert distance_from_reference(qw.compile(qw.SpatialSearch(walk, [5], steps=40))) < 1e-11


def reflections(target, control, angles):
    """Two reflections of one wire, between which another chooses."""
    first, second = angles
    turn = f"ry({first}) {target}; cx {control} {target}; ry({second}) {target};"
    undo = f"ry({-second}) {target}; cx {control} {target}; ry({-first}) {target};"
    return f"{turn} cz 5 {target}; cz 6 {target}; {undo}"


def run_twelve(ops, monkeypatch):
    """The runs in which layers were sought, and those recorded, for a body that Qiskit checks."""
    monkeypatch.setattr(tracing, "_ways", lambda *_: ["record"])
    recordings = calls(monkeypatch, tracing, "Recording")
    replays, steps = calls(monkeypatch, layers.Layers, "replay"), calls(monkeypatch, Replay, "step")
    block = Block((Call(Block(ops), 12),))
    start = random_state(np.random.default_rng(0), 7)
    assert np.abs(dense(run_sparse(block, 7, start)) - expected(block, start)).max() < 1e-14
    assert len(steps) == 12
    return replays[0][0], recordings


@pytest.mark.parametrize("first", ["", "t 3; cx 3 4;"])
def test_phases_and_permutations_may_stand_on_either_side(first, monkeypatch):
    last = GateArray([gates("cx 0 2; s 2; ccx 0 1 2; t 0")], np.array([0]), np.array([[0, 1, 2]]))
    ops = (*gates(first + reflections(0, 2, (0.3, 0.9)) + "gphase(0.3)"), Call(last))
    found, recordings = run_twelve(ops, monkeypatch)
    assert len(found._layers) == 1 and not recordings


@pytest.mark.parametrize("text", ["ry(0.3) 0; cx 0 1", "u(1,2,3) 0; cx 0 1", "h 0; h 1; h 2"])
def test_other_steps_are_recorded(text, monkeypatch):
    assert len(run_twelve(gates(text), monkeypatch)[1]) == 1


def test_a_wrong_layer_is_not_used(monkeypatch):
    fitted = layers._fitted

    def slightly_wrong(*given):
        layer = fitted(*given)
        return layer and layer._replace(u=layer.u * (1 + 1e-11))

    ops = gates(reflections(0, 2, (0.3, 0.9)))
    assert not run_twelve(ops, monkeypatch)[1]
    monkeypatch.setattr(layers, "_fitted", slightly_wrong)
    assert len(run_twelve(ops, monkeypatch)[1]) == 1
