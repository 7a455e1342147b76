import math

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import qwcircuits as qw
from qwcircuits import plots
from qwcircuits.plots.devices import _on_a_grid

WALK = qw.Evolution(qw.CoinedWalk(qw.Cycle(8)), steps=3, start=0)
SEARCH = qw.SpatialSearch(qw.CoinedWalk(qw.Torus(4, 4)), (1, 2))


def test_the_space_time_map_has_a_row_per_step(ax):
    (image,) = plots.space_time(WALK, ax=ax).images
    assert 8 * np.asarray(image.get_array())[3] == pytest.approx([0, 5, 0, 1, 0, 1, 0, 1])
    assert image.get_extent() == [-0.5, 7.5, -0.5, 3.5]


def test_on_a_large_torus_space_is_the_distance_from_the_start(ax):
    plots.space_time(qw.Evolution(qw.CoinedWalk(qw.Torus(7, 7)), steps=2, start=(0, 6)), ax=ax)
    expected = [[1, 0, 0], [0, 1, 0], [0.25, 0, 0.75]]
    assert np.asarray(ax.images[0].get_array()) == pytest.approx(np.array(expected))


def test_success_beside_its_prediction_and_the_classical_walk(ax):
    measured, predicted, classical = plots.success(SEARCH, ax=ax, classical=True).lines
    assert list(measured.get_ydata()) == pytest.approx([1 / 16, 1 / 16, 0.25, 0.25, 0.390625])
    assert predicted.get_ydata() == pytest.approx(
        qw.analysis.search_prediction(SEARCH).curve(predicted.get_xdata())
    )
    assert classical.get_ydata()[:2] == pytest.approx([1 / 16, 2 / 16])


def test_an_animation_has_a_frame_per_step(ax, tmp_path):
    plots.animation(WALK, ax=ax).save(tmp_path / "walk.gif", "pillow", dpi=30)
    with Image.open(tmp_path / "walk.gif") as gif:
        assert gif.n_frames == 4
    assert ax.get_title() == "After 3 steps, reference"
    assert ax.containers[0][1].get_height() == pytest.approx(5 / 8)


def test_eigenvalues_lie_on_the_circle(ax):
    points = plots.eigenvalues(qw.CoinedWalk(qw.Cycle(4)), ax=ax).collections[0].get_offsets()
    phases = np.angle(np.asarray(points) @ [1, 1j]) / (math.pi / 4)
    assert phases == pytest.approx([-3, -1, 0, 1, 3, 4])


@pytest.mark.parametrize("side", [4, 2**16])
def test_the_bars_of_the_cost_add_up(ax, side):
    program = qw.compile(qw.SpatialSearch(qw.CoinedWalk(qw.Torus(side, side)), (1, 2)))
    plots.cost(program, ax=ax)
    assert sum(bar.get_width() for bar in ax.containers[0]) == program.cost().toffoli > 0


def test_the_blocks_are_in_order_and_framed_by_their_repeats(ax):
    plots.blocks(qw.compile(qw.ElementDistinctness([39, 45, 39, 28], t1=2, t2=3)), ax=ax)
    names = [label.get_text() for label in ax.get_xticklabels()]
    assert names == ["preparation", "oracle", "alpha", "beta", "measure"]
    assert [text.get_text() for text in ax.texts] == ["× 3", "× 2"]


def test_the_chip_names_the_qubits_in_use(ax):
    program = qw.compile(WALK, target="iqm_crystal")
    plots.chip(program, ax=ax)
    assert {int(text.get_text()) for text in ax.texts} >= set(program.predict().qubits)
    assert f"{program.cost().two_qubit} two-qubit gates" in ax.get_title()
    assert len(qw.analysis.history(program)) == 4


def test_a_chip_that_is_numbered_in_rows_is_drawn_in_rows():
    ladder = nx.Graph([(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (2, 5)])
    assert _on_a_grid(ladder).tolist() == [[0, 0], [1, 0], [2, 0], [0, -1], [1, -1], [2, -1]]
    assert _on_a_grid(nx.cycle_graph(5)) is None
