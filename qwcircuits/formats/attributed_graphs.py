"""Formats whose vertices and edges carry attributes: GML, node-link JSON, and what XML shares."""

import re
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import networkx as nx

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.listing import Listing, choose_graph, list_ends, relabel
from qwcircuits.formats.numbering import number_labels
from qwcircuits.formats.numerals import parse_number
from qwcircuits.formats.text import clean_text, counted, quote

Attributes = dict[str, Any]
Edge = tuple[Any, Any, Attributes]

# A string, a comment, a bracket or the start of a graph; or a number such as 1e-05.
_GML_TOKEN = re.compile(r'"[^"]*"|#.*|\bgraph\s*\[|[\[\]]|(?<![\w.])([0-9]+)([eE][-+]?[0-9]+)\b')


def parse_gml(text: str, graph_index: int | None, notes: list[str]) -> Listing:
    """Read GML. Vertices go by their labels if all have different ones, or else by their ids."""
    start, end = choose_graph(_find_gml_graphs(text), graph_index, notes)
    # networkx would read 1e-05 as 1 and a key, and it refuses repeated edges unless told.
    source = _GML_TOKEN.sub(lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0], text[start:end])
    source = "\n" * text.count("\n", 0, start) + source[:-1] + " multigraph 1 ]"
    with through_networkx("GML"):
        graph = nx.parse_gml(source.split("\n"), label=None)
    nodes = list(graph.nodes(data=True))
    listing = list_attributed(nodes, list(graph.edges(data=True)), graph.is_directed(), notes)
    labels = [str(data.get("label", "")).strip() for _, data in nodes]
    return relabel(listing, labels, notes) if any(labels) else listing


def parse_node_link(document: Any, notes: list[str]) -> Listing:
    """Read the JSON of networkx and D3. networkx's reader would invent missing vertices."""
    keys = [key for key in ("links", "edges") if isinstance(document, dict) and key in document]
    if len(keys) != 1 or not isinstance(links := document[keys[0]], list):
        raise InputError(
            'Expected node-link JSON, {"nodes": [{"id": 1}, …], "edges": [{"source": 1, "target": '
            f"2}}, …]}}, a list of edges or a matrix; found {quote(document)}."
        )
    edges: list[Edge] = []
    for number, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            data = link.pop() if isinstance(link[-1], dict) else {}
            link = data | dict(zip(("source", "target", "weight"), link, strict=False))
        if not isinstance(link, dict) or not {"source", "target"} <= link.keys():
            raise InputError(f'Edge {number} is {quote(link)}; give it a "source" and a "target".')
        edges.append((link.pop("source"), link.pop("target"), link))
        if not link:
            link.clear()  # frees the room of its keys
    ends = [end for edge in edges for end in edge[:2]]
    listed, directed = document.get("nodes"), document.get("directed")
    if "nodes" not in document:
        listed, _ = number_labels(list(map(vertex_label, ends)))
    if not isinstance(listed, list) or directed not in (None, True, False):
        raise InputError('In node-link JSON, "nodes" is a list and "directed" is true or false.')
    listed = [node if isinstance(node, dict) else {"id": node} for node in listed]
    ids = [node.pop("id", node.get("name", number)) for number, node in enumerate(listed)]
    known = set(map(vertex_label, ids))
    by_position = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if ends and by_position and known.isdisjoint(map(vertex_label, ends)):  # as in older files
        edges = [(ids[tail], ids[head], data) for tail, head, data in edges]
        notes.append("The ends of the edges were read as positions in the list of nodes.")
    return list_attributed(list(zip(ids, listed, strict=True)), edges, directed, notes)


def list_attributed(
    nodes: list[tuple[Any, Attributes]],
    edges: list[Edge],
    directed: bool | None,
    notes: list[str],
) -> Listing:
    """List vertices and edges that each come with a dict of attributes."""
    names = {str(name) for _, _, data in edges for name in data} - {"id", "key", "networkx_key"}
    # The classic GML files and D3 call the weight "value".
    weight = next((name for name in ("weight", "Weight", "WEIGHT", "value") if name in names), None)
    if weight == "value":
        notes.append("The weights come from the attribute 'value'.")
    if unused := sorted(names - {weight}):
        notes.append(f"The edge attributes {quote(unused)} were not used.")
    weights = None
    if weight is not None:
        weights = [_weight(edge, weight) for edge in edges]
        if missing := sum(weight not in data for _, _, data in edges):
            notes.append(f"Gave the weight 1 to {counted(missing, 'edge')} without one.")
    listing = list_ends(
        [vertex_label(edge[0]) for edge in edges],
        [vertex_label(edge[1]) for edge in edges],
        [vertex_label(vertex) for vertex, _ in nodes],
    )
    attributes = {place: data for place, (_, data) in enumerate(nodes) if data}
    return replace(listing, weights=weights, directed=directed, attributes=attributes)


def vertex_label(vertex: Any) -> Hashable:
    """An id as text, or as a tuple for the coordinates that JSON writes as a list."""
    if isinstance(vertex, list | tuple) and all(type(part) in (int, float, str) for part in vertex):
        return tuple(vertex)
    if type(vertex) not in (int, float, str):
        raise InputError(f"A vertex is called {quote(vertex)}; give a number or a string.")
    is_whole = isinstance(vertex, float) and vertex.is_integer()
    return clean_text(str(int(vertex) if is_whole else vertex)).strip()


def _weight(edge: Edge, name: str) -> float:
    tail, head, data = edge
    value = parse_number(str(data.get(name, 1)).strip())
    if value is None or value.imag or "," in str(data.get(name)):
        raise InputError(
            f"The edge from {quote(tail)} to {quote(head)} has the {name} {quote(data[name])}; "
            "give a finite real number such as 0.5."
        )
    return value.real


@contextmanager
def through_networkx(format_name: str) -> Iterator[None]:
    """On a malformed file, networkx's readers raise whatever their code runs into."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield
    except (
        nx.NetworkXError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RuntimeError,
    ) as error:
        raise InputError(
            f"This is not valid {format_name}: {str(error)[:200]}. Correct it, or name its real "
            f"format, as in {option('format', 'edgelist')}."
        ) from None


def _find_gml_graphs(text: str) -> list[tuple[int, int]]:
    """Return where each top-level `graph [ … ]` starts and ends."""
    spans, depth, start = [], 0, None
    for token in _GML_TOKEN.finditer(text):
        if token[0][0] in "g[":
            if depth == 0:
                start = token.start() if token[0] != "[" else None
            depth += 1
        elif token[0] == "]":
            depth -= 1
            if depth < 0:
                break
            if depth == 0 and start is not None:
                spans.append((start, token.end()))
    if depth:
        raise InputError("The brackets of the GML do not balance; check that the file is whole.")
    return spans
