"""The vertices and edges that a file lists, as every format's reader hands them on."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer, natural_order, whole_labels
from qwcircuits.formats.numbering import number_labels, sort_with_places
from qwcircuits.formats.numerals import is_decimal, is_missing
from qwcircuits.formats.text import counted, quote
from qwcircuits.limits import MEMORY, VERTICES

# What networkx spends on a vertex or an edge, rounded up.
_BYTES_PER_ITEM = 500
_CELLS_PER_ANCHOR = 500  # a block has 1 MiB, and a row seldom takes 2 kB

_Graph = TypeVar("_Graph")


@dataclass
class Listing:
    """Edges as listed: the k-th joins `vertices[tails[k]]` to `vertices[heads[k]]`.

    `declared` says that the file lists its vertices, and so gives them an order. `directed` is
    None if it does not say. `attributes` goes by a declared vertex's place, and `read_as` names the
    layout, where the format has several.
    """

    vertices: Sequence[Any]
    tails: np.ndarray
    heads: np.ndarray
    weights: Sequence[float] | np.ndarray | None = None
    directed: bool | None = None
    declared: bool = True
    attributes: dict[int, dict[str, Any]] = field(default_factory=dict)
    read_as: str = ""
    anchors: Sequence[object] = ()  # see `anchors_among`

    def arcs(self) -> np.ndarray:
        """The arc from the u-th vertex to the v-th is the number u * len(vertices) + v."""
        return self.tails.astype(np.int64) * len(self.vertices) + self.heads

    def reverse(self, arcs: np.ndarray) -> np.ndarray:
        tails, heads = np.divmod(arcs, len(self.vertices))
        return heads * len(self.vertices) + tails

    def count_pairs(self) -> int:
        """The number of edges, if direction and repeats do not count."""
        pairs = np.sort(np.minimum(arcs := self.arcs(), self.reverse(arcs)))
        return int(np.count_nonzero(np.diff(pairs, prepend=-1)))


def list_ends(
    tails: Sequence[Hashable], heads: Sequence[Hashable], vertices: Sequence[Hashable] | None = None
) -> Listing:
    """List edges by the labels of their ends, which must be among any declared `vertices`."""
    order = len(require_distinct(vertices or ()))
    labels, places = number_labels([*(vertices or ()), *tails, *heads])
    if vertices is not None and len(labels) > order:
        raise InputError(
            f"An edge ends at {quote(labels[order])}, which is not among the vertices; "
            "add the vertex or correct the edge."
        )
    first, second = places[order:].reshape(2, -1)
    return Listing(
        labels, first, second, declared=vertices is not None, anchors=anchors_among(heads)
    )


def anchors_among(cells: Sequence[object]) -> Sequence[object]:
    """A few of the cells, to hold until the graph is built.

    Python returns a block of memory to the system once it is empty. One cell left in each block
    keeps it for the graph, which would otherwise wait for fresh pages.
    """
    return cells[::_CELLS_PER_ANCHOR]


def require_distinct(vertices: Sequence[Hashable]) -> Sequence[Hashable]:
    distinct, places = number_labels(vertices)
    if len(distinct) < len(vertices):
        again = vertices[int(np.argmax(places != np.arange(len(places))))]
        raise InputError(f"Two vertices are called {quote(again)}; give each its own label.")
    return vertices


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
    """Call the declared vertices by `labels` in place of their ids, if those tell them apart."""
    if len(set(labels) - {""}) < len(labels):
        notes.append("Labels are missing or repeated, so the vertices go by their ids.")
        return listing
    return replace(listing, vertices=labels)


def resolve_vertices(listing: Listing, notes: list[str]) -> Listing:
    """Make integers of the labels if all are whole numbers, and sort them unless declared."""
    if not listing.declared and (plain := whole_labels(listing.vertices)):
        listing = _renumbered(listing, *number_labels(plain))
    labels = listing.vertices
    if not labels:
        raise InputError("The graph has no vertices; give one with at least one edge.")
    check_size(len(labels), len(listing.tails))
    texts = [label for label in labels if isinstance(label, str)]
    words = [text for text in texts if not is_plain_integer(text)]
    if words:
        _note_words(words, len(texts), notes)
    elif len(texts) == len(labels):
        labels = list(map(int, labels))
    if listing.declared:
        return replace(listing, vertices=labels)
    array = label_array(labels)
    if words:
        keys = list(map(natural_order, labels))
        order = np.array(sorted(range(len(keys)), key=keys.__getitem__))
    else:
        order = np.argsort(array)
    return _renumbered(listing, array.take(order).tolist(), sort_with_places(order)[1])


def label_array(labels: Sequence[Any]) -> np.ndarray:
    """The labels as machine integers if all are, which are read without a visit to each object."""
    if all(type(label) is int and label.bit_length() < 64 for label in labels):
        return np.array(labels, np.int64)
    return np.fromiter(labels, object, len(labels))


def _renumbered(listing: Listing, vertices: list[Any], places: np.ndarray) -> Listing:
    places = places.astype(np.int32)
    tails, heads = places.take(listing.tails), places.take(listing.heads)
    return replace(listing, vertices=vertices, tails=tails, heads=heads)


def _note_words(words: list[str], texts: int, notes: list[str]) -> None:
    """Point out what may surprise among labels that are not integers, of `texts` in all."""
    if len(words) < texts or all(map(is_decimal, words)):
        notes.append(f"All labels are text, because {quote(min(words))} is not a plain integer.")
    if missing := next(filter(is_missing, words), None):
        notes.append(f"{quote(missing)} was read as a vertex. If it marks a gap, delete its rows.")
    _, places = number_labels(list(map(str.casefold, words)))
    if len(shared := np.flatnonzero(np.bincount(places)[places] > 1)):
        twins = sorted(words[place] for place in shared)
        other = max(word for word in twins if word.casefold() == twins[0].casefold())
        notes.append(
            f"Labels that differ in case, as {quote(twins[0])} and {quote(other)} do, are "
            "different vertices."
        )
