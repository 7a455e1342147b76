"""Pajek networks.

networkx's reader is not used: it takes the line that starts a second section for an edge or
skips it, which loses the direction of all that follows, and it merges vertices of equal label.
"""

import re

from qwcircuits.errors import InputError
from qwcircuits.formats.listing import Listing, check_size, choose_graph, relabel
from qwcircuits.formats.numbered_edges import NumberedEdges, lines_of_words, parse_count
from qwcircuits.formats.numerals import parse_weights
from qwcircuits.formats.text import quote

_WORD = re.compile(r'"[^"]*"|\S+')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_DRAWING_OPTIONS = ("c", "l", "p", "w")


def parse_pajek(text: str, graph_index: int | None, notes: list[str]) -> Listing:
    """Read a Pajek network, or one network of a project file."""
    networks: list[list[tuple[int, list[str]]]] = []
    section = ""
    for line, words in lines_of_words(text, comments="%#"):
        if words[0].startswith("*"):
            previous, section = section, words[0].lower()
            if section == "*vertices" and previous in _OTHER_SECTIONS:
                section = previous  # a partition or a vector has a *Vertices line of its own
            elif section == "*vertices":
                networks.append([])
            elif section in _OTHER_SECTIONS:
                notes.append(f"Line {line}: the section {quote(words[0])} was not used.")
            elif section != "*network" and not (networks and section in _EDGE_SECTIONS):
                raise InputError(
                    f"Line {line} is {quote(' '.join(words))}; expected *Vertices, and then "
                    "*Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix."
                )
        if section in ("*vertices", *_EDGE_SECTIONS):
            networks[-1].append((line, words))
    if not networks:
        raise InputError("There is no header; start with '*Vertices N'.")
    return _list_network(choose_graph(networks, graph_index, notes), notes)


def _list_network(rows: list[tuple[int, list[str]]], notes: list[str]) -> Listing:
    line, header = rows[0]
    order = parse_count(header[1] if len(header) > 1 else "", line)
    check_size(order, len(rows))
    edges = NumberedEdges(order)
    directed = any(words[0].lower().startswith(("*arcs", "*matrix")) for _, words in rows)
    names: dict[int, str] = {}
    section, matrix_rows = "*vertices", None
    for line, words in rows[1:]:
        if words[0].startswith("*"):
            section = words[0].lower()
            matrix_rows = 0 if section == "*matrix" else matrix_rows
            continue
        found: list[list[str]] = []
        if section == "*vertices":
            vertex = edges.vertex(words[0], line)
            if vertex in names:
                raise InputError(f"Line {line}: vertex {vertex} is listed twice; keep one.")
            names[vertex] = _label(words)
        elif section.endswith("list"):
            found = [[words[0], head] for head in words[1:]]
        elif section == "*matrix":
            if len(words) != order:
                raise InputError(f"Line {line} has {len(words)} entries; give {order}.")
            matrix_rows = (matrix_rows or 0) + 1
            entries = zip(words, parse_weights(words, [line] * order), strict=True)
            found = [
                [str(matrix_rows), str(head), word]
                for head, (word, weight) in enumerate(entries, 1)
                if weight
            ]
        else:  # the weight may be left out before drawing options, as in "1 2 c Blue"
            found = [words[:2] if words[2:] and words[2] in _DRAWING_OPTIONS else words]
        for edge in found:
            edges.add(edge, line)
            if directed and section.startswith("*edges") and edge[0] != edge[1]:
                edges.add([edge[1], edge[0], *edge[2:]], line)
    if matrix_rows not in (None, order):
        raise InputError(f"The matrix has {matrix_rows} rows; give {order}.")
    listing = edges.listing(directed)
    labels = [names.get(vertex, str(vertex)) for vertex in range(1, order + 1)] if names else []
    return relabel(listing, labels, notes) if labels else listing


def _label(words: list[str]) -> str:
    label = _WORD.match(" ".join(words[1:]))
    return (label[0].strip('"').strip() if label else "") or words[0]
