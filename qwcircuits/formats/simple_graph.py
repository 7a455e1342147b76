"""The rules that make one simple graph of the listed edges, in every format."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.listing import Listing, label_array
from qwcircuits.formats.numbering import sort_with_places
from qwcircuits.formats.text import counted, quote

_LARGEST_EXACT = 2**53
_TILE = 1024  # vertices, whose edges then fit the cache in a sparse graph
_BATCH = 512  # so many objects stay in the processor's cache between being fetched and used


def build_graph(listing: Listing, directed: bool | None, notes: list[str]) -> nx.Graph:
    """Make the networkx graph. `directed` is the user's choice, if any."""
    arcs, weights, directed = _simple_arcs(listing, directed, notes)
    graph = (nx.DiGraph if directed else nx.Graph)(notes=notes, read_as=listing.read_as)
    graph.add_nodes_from(listing.vertices)
    for place, attributes in listing.attributes.items():
        graph.nodes[listing.vertices[place]].update(attributes)
    _add_edges(graph, arcs, listing.reverse(arcs), None if listing.weights is None else weights)
    return graph


def _simple_arcs(
    listing: Listing, directed: bool | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return one arc for each edge, in order, with their weights and whether direction counts."""
    order, given = len(listing.vertices), listing.weights
    listed = np.broadcast_to(np.asarray(1 if given is None else given, float), len(listing.tails))
    arcs, weights, differing = _merge_repeats(listing.arcs(), listed)
    _note_merge("{} listed again", len(listed) - len(arcs), differing, notes)
    if directed is None:
        directed = _infer_direction(arcs, weights, listing, notes)
    if not directed or listing.directed is False:
        before = len(arcs)
        arcs, weights, differing = _merge_repeats(np.minimum(arcs, listing.reverse(arcs)), weights)
        _note_merge("the two directions of {}", before - len(arcs), differing, notes)
    if directed and listing.directed is False:
        arcs, weights, _ = _merge_repeats(
            np.append(arcs, listing.reverse(arcs)), np.tile(weights, 2)
        )
        notes.append("The file is undirected, so each edge was read as an arc each way.")
    if loops := int(np.count_nonzero(arcs // order == arcs % order)):
        notes.append(f"The graph has {counted(loops, 'loop')} (from a vertex to itself).")
    return arcs, weights, directed


def _add_edges(
    graph: nx.Graph, arcs: np.ndarray, reverses: np.ndarray, weights: np.ndarray | None
) -> None:
    """Do what `add_edges_from` does, one vertex at a time, which keeps memory access local."""
    order, labels = len(graph), label_array(list(graph))
    data, data_places = _edge_attributes(arcs, order, weights)
    if graph.is_directed():
        sides = [(graph._succ, arcs), (graph._pred, reverses)]
    else:
        sides = [(graph._adj, np.append(arcs, reverses))]
    while sides:
        adjacency, ends = sides.pop()
        ends, places = sort_with_places(ends)
        degrees = np.diff(np.searchsorted(ends, np.arange(order + 1) * order)).tolist()
        ends, places = (ends % order).astype(np.int32), data_places.take(places, mode="wrap")
        entries = chain.from_iterable(
            zip(labels.take(ends[batch]).tolist(), data.take(places[batch]).tolist(), strict=True)
            for batch in (slice(at, at + _BATCH) for at in range(0, len(ends), _BATCH))
        )
        for neighbours, degree in zip(adjacency.values(), degrees, strict=True):
            neighbours.update(islice(entries, degree))


def _edge_attributes(
    arcs: np.ndarray, order: int, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return a dict for each arc, and the place of each arc's dict among them.

    A dict is met again from the arc's other end. Made in the order of square tiles of the adjacency
    matrix, those that are met together lie together in memory.
    """
    tiles = arcs // (order * _TILE) * (order // _TILE + 1) + arcs % order // _TILE
    _, made = sort_with_places(tiles)
    places = np.empty(len(arcs), np.int32)
    places[made] = np.arange(len(arcs))
    if weights is None:
        dicts: Iterable[dict[str, Any]] = ({} for _ in range(len(arcs)))
    else:
        whole = np.all((weights % 1 == 0) & (abs(weights) < _LARGEST_EXACT))
        dicts = ({"weight": w} for w in weights[made].astype(int if whole else float).tolist())
    return np.fromiter(dicts, object, len(arcs)), places


def _merge_repeats(keys: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the distinct keys in order, the mean weight of each, and how many had several."""
    if np.all(weights == weights[:1]):  # a plain sort will do, and is several times quicker
        keys = np.sort(keys)
        keys = keys[np.append(True, keys[1:] > keys[:-1])[: len(keys)]]
        return keys, weights[: len(keys)], 0
    keys, places = sort_with_places(keys)
    weights = weights[places]
    starts = np.flatnonzero(np.append(True, keys[1:] > keys[:-1]))
    if len(starts) == len(keys):
        return keys, weights, 0
    sizes = np.diff(starts, append=len(keys))
    least, most = (each.reduceat(weights, starts) for each in (np.minimum, np.maximum))
    means = np.add.reduceat(weights / sizes.repeat(sizes), starts)
    return keys[starts], np.where(least < most, means, least), int(np.count_nonzero(least < most))


def _infer_direction(
    arcs: np.ndarray, weights: np.ndarray, listing: Listing, notes: list[str]
) -> bool:
    """Arcs that all come in equal and opposite pairs are an undirected graph."""
    stated, labels = listing.directed, listing.vertices
    if stated is False:
        return False
    reverses = listing.reverse(arcs)
    both_ways = np.intersect1d(arcs, reverses, assume_unique=True)
    there = np.searchsorted(arcs, both_ways)
    back = np.searchsorted(arcs, listing.reverse(both_ways))
    unequal = np.flatnonzero(weights[there] != weights[back])
    if stated:
        return len(there) < len(arcs) or len(unequal) > 0
    if len(unequal):
        arc, opposite = there[unequal[0]], back[unequal[0]]
        tail, head = (quote(labels[end]) for end in divmod(arcs[arc], len(labels)))
        raise InputError(
            f"The weight from {tail} to {head} is {weights[arc]}, and back it is "
            f"{weights[opposite]}. Give {option('directed', True)} to keep both, or "
            f"{option('directed', False)} for their mean."
        )
    if np.count_nonzero(arcs == reverses) < len(there) < len(arcs):
        notes.append(
            "Only some edges are listed in both directions; if direction matters, give "
            f"{option('directed', True)}."
        )
    return False


def _note_merge(what: str, merged: int, differing: int, notes: list[str]) -> None:
    if merged:
        means = f", taking the mean weight of the {differing:,} that differ" if differing else ""
        notes.append(f"Merged {what.format(counted(merged, 'edge'))}{means}.")
