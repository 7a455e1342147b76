"""The edges that a file lists, and the rules that make one graph of them in every format."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer, natural_order, whole_labels
from qwcircuits.formats.numerals import is_decimal
from qwcircuits.formats.text import counted, quote
from qwcircuits.limits import MEMORY, VERTICES

# What networkx spends on a vertex or an edge, rounded up.
_BYTES_PER_ITEM = 500
_LARGEST_EXACT = 2**53
_TILE = 1024  # vertices, whose edges then fit the cache in a sparse graph
_BATCH = 2048  # so many objects stay in the processor's cache between being fetched and used
# A dict numbers fewer ends within the cache, and longer labels would take too much padding.
_FEWEST_SORTED, _LONGEST_SORTED = 10_000, 100

_Graph = TypeVar("_Graph")


@dataclass
class Listing:
    """Edges as listed: the k-th joins `tails[k]` to `heads[k]`.

    `vertices` is None if the file has no list of them, and `directed` if it does not say.
    Without that list, `unjoined` adds vertices that may be in no edge. `read_as` names the layout,
    where the format has several.
    """

    tails: Sequence[Hashable]
    heads: Sequence[Hashable]
    weights: Sequence[float] | None = None
    vertices: Sequence[Hashable] | None = None
    directed: bool | None = None
    attributes: dict[Hashable, dict[str, Any]] = field(default_factory=dict)
    unjoined: Sequence[Hashable] = ()
    read_as: str = ""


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
    """Use up `listing` to make its simple graph. `directed` is the user's choice, if any."""
    first_seen, ends = _number_ends([*listing.tails, *listing.heads])
    seen = [*first_seen, *listing.unjoined]
    if listing.vertices is None and (plain := whole_labels(seen)):
        seen = [plain[vertex] for vertex in seen]
    written, labels = _vertices(listing, dict.fromkeys(seen), notes)
    listing.tails = listing.heads = ()  # so that the graph can take the memory of the cells
    order = len(labels)
    index = {vertex: position for position, vertex in enumerate(written)}
    try:
        tails, heads = np.array([index[end] for end in seen], np.int64)[ends].reshape(2, -1)
    except KeyError as error:
        raise InputError(
            f"An edge ends at {quote(error.args[0])}, which is not among the vertices; "
            "add the vertex or correct the edge."
        ) from None

    # The arc from u to v is the number u * order + v.
    listed = np.ones(len(tails)) if listing.weights is None else np.array(listing.weights, float)
    arcs, weights, differing = _merge_repeats(tails * order + heads, listed)
    _note_merge("{} listed again", len(listed) - len(arcs), differing, notes)
    if directed is None:
        directed = _infer_direction(arcs, weights, listing.directed, labels, notes)
    if not directed or listing.directed is False:
        before = len(arcs)
        arcs, weights, differing = _merge_repeats(np.minimum(arcs, _reverse(arcs, order)), weights)
        _note_merge("the two directions of {}", before - len(arcs), differing, notes)
    if directed and listing.directed is False:
        arcs, weights, _ = _merge_repeats(
            np.append(arcs, _reverse(arcs, order)), np.tile(weights, 2)
        )
        notes.append("The file is undirected, so each edge was read as an arc each way.")
    if loops := int(np.count_nonzero(arcs // order == arcs % order)):
        notes.append(f"The graph has {counted(loops, 'loop')} (from a vertex to itself).")

    graph = (nx.DiGraph if directed else nx.Graph)(notes=notes, read_as=listing.read_as)
    graph.add_nodes_from(labels)
    for vertex, attributes in listing.attributes.items():
        graph.nodes[labels[index[vertex]]].update(attributes)
    # Each edge's dict is met again from its other end. Made in the order of square tiles of the
    # adjacency matrix, those that are met together lie together in memory.
    made = _sorted(arcs // (order * _TILE) * (order // _TILE + 1) + arcs % order // _TILE)[1]
    if listing.weights is None:
        dicts: Iterable[dict[str, Any]] = ({} for _ in range(len(arcs)))
    else:
        whole = np.all((weights % 1 == 0) & (abs(weights) < _LARGEST_EXACT))
        dicts = ({"weight": w} for w in (weights.astype(int) if whole else weights)[made].tolist())
    data = np.empty(len(arcs), object)
    data[made] = np.fromiter(dicts, object, len(arcs))
    _add_edges(graph, arcs, data)
    return graph


def _add_edges(graph: nx.Graph, arcs: np.ndarray, data: np.ndarray) -> None:
    """Do what `add_edges_from` does, one vertex at a time, which keeps memory access local."""
    order = len(graph)
    labels, reverses = np.fromiter(graph, object, order), _reverse(arcs, order)
    if graph.is_directed():
        sides = [(graph._succ, arcs), (graph._pred, reverses)]
    else:
        sides = [(graph._adj, np.append(arcs, reverses))]
    for adjacency, keys in sides:
        keys, places = _sorted(keys)
        entries = chain.from_iterable(
            zip(labels[keys[batch] % order], data[places[batch] % len(arcs)], strict=True)
            for batch in (slice(at, at + _BATCH) for at in range(0, len(keys), _BATCH))
        )
        degrees = np.diff(np.searchsorted(keys, np.arange(order + 1) * order)).tolist()
        for neighbours, degree in zip(adjacency.values(), degrees, strict=True):
            neighbours.update(islice(entries, degree))


def _number_ends(ends: list[Any]) -> tuple[list[Hashable], np.ndarray]:
    """Return the distinct ends, and the place of each end among them.

    Sorting keeps its speed on a graph that outgrows the cache, as a dict does not. It leaves new
    copies of the labels side by side in memory, and mostly in the order that they will have.
    """
    is_long = len(ends) >= _FEWEST_SORTED
    are_integers = is_long and all(type(end) is int for end in ends)
    if are_integers and (integers := np.array(ends)).dtype.kind == "i":
        distinct, places = np.unique(integers, return_inverse=True)
        return distinct.tolist(), places
    if is_long and (cells := _as_bytes(ends)) is not None:
        hashes = np.fromiter(map(hash, ends), np.int64, len(ends))
        hashes &= 2 ** (63 - len(ends).bit_length()) - 1
        keys, positions = _sorted(hashes)
        is_new = np.append(True, keys[1:] != keys[:-1])
        distinct = cells.take(positions[is_new])
        order = np.lexsort((distinct, np.char.str_len(distinct)))
        places = np.empty(len(ends), np.int32)
        places[positions] = np.argsort(order).astype(np.int32).take(np.cumsum(is_new) - 1)
        distinct = distinct.take(order)
        if distinct.take(places).tobytes() == cells.tobytes():  # or two labels have one hash
            return list(map(bytes.decode, distinct.tolist())), places
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    places = np.fromiter(map(numbers.__getitem__, ends), np.int32)
    return list(numbers), places


def _as_bytes(ends: list[Any]) -> np.ndarray | None:
    """The ends in UTF-8 and padded with zeros, if they are short texts."""
    try:
        text = np.frombuffer(("\0".join(ends) + "\0").encode(), np.uint8)
    except (TypeError, UnicodeError):
        return None
    lengths = np.diff(np.flatnonzero(text == 0), prepend=-1)
    if len(lengths) > len(ends) or (width := int(lengths.max())) > _LONGEST_SORTED:
        return None
    cells = np.zeros((len(ends), width), np.uint8)
    cells[np.arange(width, dtype=np.uint8) < lengths.astype(np.uint8)[:, None]] = text
    return cells.view(f"S{width}").ravel()


def _vertices(
    listing: Listing, ends: Iterable[Hashable], notes: list[str]
) -> tuple[list[Any], list[Any]]:
    """Return the vertices in order, as written and as labels."""
    written: list[Any] = list(ends if listing.vertices is None else listing.vertices)
    if listing.vertices is not None:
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


def _merge_repeats(keys: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the distinct keys in order, the mean weight of each, and how many had several."""
    if np.all(weights == weights[:1]):  # a plain sort will do, and is several times quicker
        keys = np.sort(keys)
        keys = keys[np.append(True, keys[1:] > keys[:-1])[: len(keys)]]
        return keys, weights[: len(keys)], 0
    keys, places = _sorted(keys)
    weights = weights[places]
    starts = np.flatnonzero(np.append(True, keys[1:] > keys[:-1]))
    if len(starts) == len(keys):
        return keys, weights, 0
    sizes = np.diff(starts, append=len(keys))
    least, most = (each.reduceat(weights, starts) for each in (np.minimum, np.maximum))
    means = np.add.reduceat(weights / sizes.repeat(sizes), starts)
    return keys[starts], np.where(least < most, means, least), int(np.count_nonzero(least < most))


def _sorted(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The keys in order, and where each stood. `argsort` slows down as they outgrow the cache."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        places = np.argsort(keys, kind="stable")
        return keys[places], places
    words = keys << bits
    words |= np.arange(len(keys))
    words.sort()
    places = words & (2**bits - 1)
    words >>= bits
    return words, places


def _reverse(arcs: np.ndarray, order: int) -> np.ndarray:
    return arcs % order * order + arcs // order


def _infer_direction(
    arcs: np.ndarray, weights: np.ndarray, stated: bool | None, labels: list[Any], notes: list[str]
) -> bool:
    """Arcs that all come in equal and opposite pairs are an undirected graph."""
    if stated is False:
        return False
    reverses = _reverse(arcs, len(labels))
    both_ways = np.intersect1d(arcs, reverses, assume_unique=True)
    there = np.searchsorted(arcs, both_ways)
    back = np.searchsorted(arcs, _reverse(both_ways, len(labels)))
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
