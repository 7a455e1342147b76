import io

import matplotlib
import networkx as nx
import numpy as np
import pytest

import qwcircuits as qw
from qwcircuits import plots

LABELS = ["<b>", "$x$", "=1+1", r"$\frac$", r"\$"]


def hadamard(graph, steps, start=0):
    return qw.Evolution(qw.CoinedWalk(graph), steps=steps, start=start)


def bars(ax, series=0):
    return {round(bar.get_center()[0]): bar.get_height() for bar in ax.containers[series]}


@pytest.mark.parametrize(
    ("graph", "start", "centre", "label"),
    [
        (qw.Line(), -2, -2, "vertex"),
        (qw.Cycle(32), 0, 0, "vertex (mod 32)"),
        (qw.Cycle(2**30), 2**29, 5, f"vertex − {2**29 - 5}"),
    ],
)
def test_a_line_shows_each_probability_at_its_vertex(ax, graph, start, centre, label):
    assert plots.distribution(qw.compile(hadamard(graph, 5, start)), ax=ax) is ax
    heights = [32 * bars(ax)[centre + offset] for offset in range(-5, 6, 2)]
    assert heights == pytest.approx([1, 5, 4, 4, 17, 1])
    assert (ax.get_xlabel(), ax.get_ylabel()) == (label, "probability")


def test_a_long_line_says_that_it_skips_the_empty_vertices(ax):
    result = qw.reference_result(hadamard(qw.Line(), 61))
    x, y = plots.distribution(result, ax=ax).lines[0].get_data()
    assert y == pytest.approx([result.probabilities[round(vertex)] for vertex in x])
    assert y.sum() == pytest.approx(1, abs=1e-6)
    assert "skipped" in ax.get_xlabel()


def test_far_flung_vertices_are_binned(ax):
    result = qw.Result(hadamard(qw.Cycle(2**40), 1), {0: 0.25, 10**9: 0.5, None: 0.25}, engine="x")
    _, y = plots.distribution(result, ax=ax).lines[0].get_data()
    assert (y[0], y[-1], y.sum()) == (0.25, 0.5, 0.75)
    assert "25.0% invalid" in ax.get_title()


def test_a_heat_map_has_the_first_axis_across(ax):
    plots.distribution(qw.SpatialSearch(qw.CoinedWalk(qw.Torus(4, 4)), (1, 2)), ax=ax)
    assert ax.images[0].get_array()[2, 1] == pytest.approx(0.390625)
    assert ax.images[0].origin == "lower"
    assert ax.collections[0].get_offsets().tolist() == [[1, 2]]


def test_a_hypercube_is_shown_by_hamming_weight(ax):
    plots.distribution(qw.Evolution(qw.CoinedWalk(qw.Hypercube(4)), steps=0), ax=ax)
    assert list(bars(ax).values()) == pytest.approx(np.array([1, 4, 6, 4, 1]) / 16)
    assert ax.get_xlabel() == "Hamming weight"


def test_a_network_colours_its_vertices(ax):
    plots.distribution(hadamard(nx.karate_club_graph(), 6), ax=ax)
    values = ax.collections[1].get_array()
    assert (values[0], values[33]) == pytest.approx((0.275777, 0.037674), abs=1e-6)
    assert len(ax.collections[0].get_segments()) == 78


def test_many_outcomes_are_cut_to_the_likeliest_and_the_rest_is_stated(ax):
    plots.distribution(qw.Grover(qw.Oracle.marked(128, [99]), iterations=0), ax=ax)
    assert f"others hold {108 / 128:.3g}" in ax.get_xlabel()


def test_distinctness_shows_how_likely_each_index_is(ax):
    plots.distribution(qw.ElementDistinctness([39, 45, 39, 28]), ax=ax)
    found = bars(ax)
    assert sum(found.values()) == pytest.approx(2)
    assert found[0] == pytest.approx(found[2]) and found[0] > 0.594650 > found[1]


@pytest.mark.parametrize("kind", ["network", "outcomes", "line"])
def test_labels_stay_text(ax, kind):
    plots.distribution(hadamard(nx.complete_graph(LABELS, nx.Graph), 2, "<b>"), ax=ax, kind=kind)
    svg = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg, format="svg")
    for label in LABELS:
        assert f">{label.replace('<', '&lt;').replace('>', '&gt;')}</text>" in svg.getvalue()


def test_quantum_beside_classical(ax):
    plots.quantum_and_classical(hadamard(qw.Line(), 3), ax=ax)
    assert [8 * bars(ax, 0)[x] for x in (-3, -1, 1, 3)] == pytest.approx([1, 1, 5, 1])
    assert [8 * bars(ax, 1)[x] for x in (-3, -1, 1, 3)] == pytest.approx([1, 3, 3, 1])


def test_shots_get_binomial_error_bars(ax):
    problem = hadamard(qw.Cycle(4), 1)
    shots = qw.Result(problem, {1: 0.2, 3: 0.8}, engine="x", counts={1: 20, 3: 80})
    plots.comparison({"ideal": problem, "$run$": shots}, ax=ax)
    (errors,) = ax.collections
    assert [np.ptp(bar[:, 1]) / 2 for bar in errors.get_segments()] == pytest.approx([0, 0.04] * 2)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["ideal", r"\$run\$"]


def test_bad_input_is_refused(ax):
    walk = hadamard(qw.Cycle(4), 1)
    for draw in (
        lambda: plots.distribution(walk, ax=ax, kind="heatmap"),
        lambda: plots.distribution(walk, ax=ax, kind="pie"),
        lambda: plots.distribution(walk, ax=ax.figure),
        lambda: plots.distribution(qw.Grover(qw.Oracle.marked(4, [1])), ax=ax, kind="network"),
        lambda: plots.comparison({"a": {0: 1}}, ax=ax),
        lambda: plots.success(walk, ax=ax),
        lambda: plots.chip(qw.compile(walk), ax=ax),
        lambda: plots.blocks(walk, ax=ax),
    ):
        with pytest.raises(qw.InputError, match=r"(?i)give|choose"):
            draw()


def test_new_axes_need_no_display(monkeypatch, tmp_path):
    from matplotlib import pyplot

    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    figure = plots.distribution(hadamard(qw.Cycle(4), 1)).figure
    figure.savefig(tmp_path / "walk.png", dpi=30)
    pyplot.close(figure)
    assert (tmp_path / "walk.png").read_bytes().startswith(b"\x89PNG")
