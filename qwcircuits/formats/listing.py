"""The edges that a file lists, and the rules that make one graph of them in every format."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any, TypeVar

import networkx as nx

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer, natural_order
from qwcircuits.formats.numerals import is_decimal
from qwcircuits.formats.text import counted, quote
from qwcircuits.limits import MEMORY, VERTICES

# What networkx spends on a vertex or an edge, rounded up.
_BYTES_PER_ITEM = 500

_Graph = TypeVar("_Graph")
_Weights = dict[tuple[int, int], float]


@dataclass
class Listing:
    """Edges as listed: the k-th joins `tails[k]` to `heads[k]`.

    `vertices` is None if the file has no list of them, and `directed` if it does not say.
    """

    tails: Sequence[Hashable]
    heads: Sequence[Hashable]
    weights: Sequence[float] | None = None
    vertices: Sequence[Hashable] | None = None
    directed: bool | None = None
    attributes: dict[Hashable, dict[str, Any]] = field(default_factory=dict)


def check_size(vertices: int, edges: int) -> None:
    """Refuse a graph that is past the limits. Call it on what a header claims."""
    VERTICES.check(vertices, "The graph")
    MEMORY.check((vertices + edges) * _BYTES_PER_ITEM, "The graph")


def choose_graph(graphs: Sequence[_Graph], index: int | None, notes: list[str]) -> _Graph:
    """Pick one of the graphs in a file. Several need the user's `index`."""
    if not graphs:
        raise InputError("The file holds no graph; check that it is whole.")
    if index is None and len(graphs) == 1:
        return graphs[0]
    if index is None or index >= len(graphs):
        raise InputError(
            f"The file holds {counted(len(graphs), 'graph')}; choose with "
            f"{option('graph_index', 0)}, counting from 0 to {len(graphs) - 1}."
        )
    if len(graphs) > 1:
        notes.append(f"Read graph {index} of the {len(graphs):,} in the file, counting from 0.")
    return graphs[index]


def relabel(listing: Listing, labels: Sequence[str], notes: list[str]) -> Listing:
    """Call the listed vertices by `labels` in place of their ids, if those tell them apart."""
    if len(set(labels) - {""}) < len(labels):
        notes.append("Labels are missing or repeated, so the vertices go by their ids.")
        return listing
    label = dict(zip(listing.vertices or (), labels, strict=True))
    return replace(
        listing,
        tails=[label[tail] for tail in listing.tails],
        heads=[label[head] for head in listing.heads],
        vertices=labels,
        attributes={label[vertex]: values for vertex, values in listing.attributes.items()},
    )


def build_graph(listing: Listing, directed: bool | None, notes: list[str]) -> nx.Graph:
    """Make the simple graph of `listing`. `directed` is the user's choice, if any."""
    written, labels = _vertices(listing, notes)
    index = {vertex: position for position, vertex in enumerate(written)}
    try:
        arcs = [(index[u], index[v]) for u, v in zip(listing.tails, listing.heads, strict=True)]
    except KeyError as error:
        raise InputError(
            f"An edge ends at {quote(error.args[0])}, which is not among the vertices; "
            "add the vertex or correct the edge."
        ) from None
    weights = _merge_repeats(arcs, listing.weights, notes)
    if directed is None:
        directed = _infer_direction(weights, listing, labels, notes)
    elif directed and listing.directed is False:
        weights = {(v, u): weight for (u, v), weight in weights.items()} | weights
        notes.append("The file is undirected, so each edge was read as an arc each way.")
    if not directed:
        weights = _merge_directions(weights, notes)

    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(labels)
    for vertex, attributes in listing.attributes.items():
        graph.nodes[labels[index[vertex]]].update(attributes)
    if listing.weights is None:
        graph.add_edges_from((labels[u], labels[v]) for u, v in weights)
    else:
        graph.add_edges_from((labels[u], labels[v], {"weight": w}) for (u, v), w in weights.items())
    if loops := nx.number_of_selfloops(graph):
        notes.append(f"The graph has {counted(loops, 'loop')} (from a vertex to itself).")
    graph.graph["notes"] = notes
    return graph


def _vertices(listing: Listing, notes: list[str]) -> tuple[list[Any], list[Any]]:
    """Return the vertices in order, as written and as labels."""
    written: list[Any]
    if listing.vertices is None:
        written = list({*listing.tails, *listing.heads})
    else:
        written = list(listing.vertices)
        _refuse_repeated(written)
    if not written:
        raise InputError("The graph has no vertices; give one with at least one edge.")
    check_size(len(written), len(listing.tails))
    texts = [vertex for vertex in written if isinstance(vertex, str)]
    words = [text for text in texts if not is_plain_integer(text)]
    integers = len(texts) == len(written) and not words
    if listing.vertices is None:
        written.sort(key=int if integers else natural_order)
    if words and (len(words) < len(texts) or all(map(is_decimal, words))):
        notes.append(f"All labels are text, because {quote(min(words))} is not a plain integer.")
    by_case = {word.casefold(): word for word in sorted(words)}
    if twins := sorted(set(words) - set(by_case.values())):
        other = by_case[twins[0].casefold()]
        notes.append(
            f"Labels that differ in case, as {quote(twins[0])} and {quote(other)} do, are "
            "different vertices."
        )
    return written, list(map(int, written)) if integers else written


def _refuse_repeated(vertices: Iterable[Hashable]) -> None:
    seen = set()
    for vertex in vertices:
        if vertex in seen:
            raise InputError(f"Two vertices are called {quote(vertex)}; give each its own label.")
        seen.add(vertex)


def _merge_repeats(
    arcs: list[tuple[int, int]], listed: Sequence[float] | None, notes: list[str]
) -> _Weights:
    weights: _Weights = dict(zip(arcs, listed or repeat(1), strict=False))
    if len(weights) == len(arcs):
        return weights
    notes.append(f"Merged {counted(len(arcs) - len(weights), 'repeated edge')}.")
    if listed is not None:
        differing: dict[tuple[int, int], list[float]] = {
            arc: [] for arc, weight in zip(arcs, listed, strict=True) if weight != weights[arc]
        }
        for arc, weight in zip(arcs, listed, strict=True):
            if arc in differing:
                differing[arc].append(weight)
        weights |= {arc: sum(w / len(each) for w in each) for arc, each in differing.items()}
        if differing:
            notes.append(
                f"Took the mean weight for {counted(len(differing), 'edge')} repeated with "
                "different weights."
            )
    return weights


def _infer_direction(
    weights: _Weights, listing: Listing, labels: list[Hashable], notes: list[str]
) -> bool:
    """Arcs that all come in equal and opposite pairs are an undirected graph."""
    if listing.directed:
        return any(weights.get((v, u)) != weight for (u, v), weight in weights.items())
    if listing.directed is False:
        return False
    both_ways = [(u, v) for u, v in weights if u < v and (v, u) in weights]
    for u, v in both_ways:
        if weights[u, v] != weights[v, u]:
            raise InputError(
                f"The weight from {quote(labels[u])} to {quote(labels[v])} is {weights[u, v]}, "
                f"and back it is {weights[v, u]}. Give {option('directed', True)} to keep both, "
                f"or {option('directed', False)} for their mean."
            )
    if 0 < 2 * len(both_ways) < sum(u != v for u, v in weights):
        notes.append(
            "Only some edges are listed in both directions; if direction matters, give "
            f"{option('directed', True)}."
        )
    return False


def _merge_directions(weights: _Weights, notes: list[str]) -> _Weights:
    both_ways = [(u, v) for u, v in weights if u < v and (v, u) in weights]
    differing = 0
    for u, v in both_ways:
        back = weights.pop((v, u))
        if back != weights[u, v]:
            weights[u, v] = weights[u, v] / 2 + back / 2
            differing += 1
    if both_ways:
        notes.append(f"Merged the two directions of {counted(len(both_ways), 'edge')}.")
    if differing:
        notes.append(
            f"Took the mean weight for {counted(differing, 'edge')} whose directions differ."
        )
    return weights
