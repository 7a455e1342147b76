"""Graphs written as tables: edge lists, matrices and adjacency lists."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qwcircuits.formats.edge_columns import (
    HEAD,
    TAIL,
    WEIGHT,
    Choice,
    is_called,
    names_edge_columns,
)
from qwcircuits.formats.edge_header import commented_header
from qwcircuits.formats.edge_lists import list_edges
from qwcircuits.formats.listing import Listing, require_distinct
from qwcircuits.formats.matrices import (
    Square,
    labelled_square,
    plain_square,
)
from qwcircuits.formats.neighbours import (
    has_colons,
    parse_adjacency_list,
    parse_multiline_list,
    unmarked_lists,
)
from qwcircuits.formats.numerals import parse_weights
from qwcircuits.formats.rows import SPACES, TOTAL, Table, is_numeric, split_table
from qwcircuits.formats.table_shapes import (
    has_header_over_adjacency,
    is_matrix,
    refuse_numbered_edges,
)
from qwcircuits.formats.text import counted, quote

# KONECT and SNAP describe a list in the comments above it.
_KONECT = re.compile(r"\s*% *(sym|asym|bip)\b.*(?:\s+% *([0-9]{1,18})\b)?")
_SNAP_DIRECTION = re.compile(r"(?im)^# *(un)?directed\b")
_SNAP_COUNTS = re.compile(r"(?im)^# *nodes: *[0-9]+,? +edges: *([0-9]{1,18})\b")
# networkx ends each line with the edge's attributes: 0 1 {'weight': 4}
_ATTRIBUTES = re.compile(r"(?m)([ \t,;])\{(?:\}|'[^\n{]*\})[ \t]*$")
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]*)")
_COMMENTS_SEARCHED = 4096


class TableOptions(NamedTuple):
    """What the user has said of a table. None leaves it to be detected."""

    format: str | None
    header: bool | None
    columns: Choice | None

    @property
    def is_open(self) -> bool:
        return self == (None, None, None)


def parse_table_graph(text: str, options: TableOptions, notes: list[str]) -> Listing:
    """Read an edge list, a matrix or lists of neighbours."""
    start = text[:_COMMENTS_SEARCHED]
    konect, snap = _KONECT.match(start), _SNAP_DIRECTION.search(start)
    counts = _SNAP_COUNTS.search(start)
    has_attributes = "{" in text and _ATTRIBUTES.search(text)
    if has_attributes:
        text = _attributes_to_weights(text, notes)
    if options.format == "adjlist":
        if has_attributes:
            return parse_multiline_list(split_table(text, notes))
        return parse_adjacency_list(text, options.header, notes)
    standard = bool(konect or has_attributes)
    if options.format is None and (standard or counts):
        options = options._replace(format="edgelist")
    table = split_table(text, notes)
    if options.is_open and has_colons(table):
        return parse_adjacency_list(text, None, notes)
    if options.header is None and not standard and (names := commented_header(text, table)):
        table.rows.insert(0, names)
        table.lines.insert(0, table.lines[0] - 1)
    listing = options.is_open and unmarked_lists(table.rows)
    listing = listing or read_table(table, options, standard=standard)

    if konect:
        listing.directed = konect[1] == "asym"
        if konect[1] == "bip":
            listing = _as_bipartite(listing)
            notes.append("The two sides are numbered apart, so they became L1, L2… and R1, R2…")
    elif snap and listing.directed is None:
        listing.directed = not snap[1]
    claimed = konect[2] if konect else counts and counts[1]
    if claimed and int(claimed) > len(listing.tails):
        notes.append(
            f"The comments promise {counted(int(claimed), 'edge')}, and the file lists "
            f"{len(listing.tails):,}; it may be cut short."
        )
    return listing


def _as_bipartite(listing: Listing) -> Listing:
    """Tell the tails from the heads of the same label."""
    left, tails = np.unique(listing.tails, return_inverse=True)
    right, heads = np.unique(listing.heads, return_inverse=True)
    vertices = [
        f"{side}{listing.vertices[place]}"
        for side, places in (("L", left), ("R", right))
        for place in places.tolist()
    ]
    return replace(listing, vertices=vertices, tails=tails, heads=heads + len(left), declared=False)


def read_table(table: Table, options: TableOptions, *, standard: bool = False) -> Listing:
    """Read an edge list or a matrix. In a `standard` edge list the ends are known to come first."""
    format, header, columns = options
    if header is not False:
        if columns is None:
            _refuse_split_labels(table)
        table.skip_titles(names_edge_columns)
    is_list = format == "edgelist" or columns is not None
    square = None if is_list or header is False else labelled_square(table)
    if square is not None:
        if format is None:
            refuse_numbered_edges(square)
        return _list_entries(_without_totals(square, table), table)
    if not is_list and header is not False and has_header_over_adjacency(table):
        return _list_entries(plain_square(table, header=True), table)
    if is_list or (format is None and not is_matrix(table, header)):
        table.skip_totals()
        return list_edges(table, header, columns, standard=standard)
    return _list_entries(plain_square(table, header=header), table)


def _refuse_split_labels(table: Table) -> None:
    """Rows of words that are much wider than their header hold labels with spaces."""
    names = list(filter(None, table.rows[0]))
    is_header = names_edge_columns(names) and all(
        any(is_called(name, kind) for kind in (TAIL, HEAD, WEIGHT)) for name in names
    )
    last = table.rows[-1]
    is_split = len(last) > len(names) + 1 and not is_numeric(last[2:])
    if table.delimiter == SPACES and is_header and is_split:
        table.require_width(len(table.rows[0]))


def _without_totals(square: Square, table: Table) -> Square:
    """Drop a last row and column that add up the others."""
    size, labels = square.size, square.labels or [""]
    if not (labels[-1] == "All" or TOTAL.fullmatch(labels[-1])):
        return square
    entries = parse_weights(square.cells, square.lines, decimal_comma=table.decimal_comma)
    rows = [entries[start : start + size] for start in range(0, size * size, size)]
    if not all(math.isclose(sum(row[:-1]), row[-1]) for row in rows[:-1]):
        return square
    table.notes.append(f"The row and the column {quote(labels[-1])} were read as totals.")
    kept = [row * size + column for row in range(size - 1) for column in range(size - 1)]
    cells, lines = [square.cells[i] for i in kept], [square.lines[i] for i in kept]
    return Square(size - 1, cells, lines, labels[:-1])


def _list_entries(square: Square, table: Table) -> Listing:
    entries = parse_weights(square.cells, square.lines, decimal_comma=table.decimal_comma)
    tails, heads = np.divmod(np.flatnonzero(entries), square.size)
    weights = list(filter(None, entries))
    numbering = "" if square.labels else ", with vertices numbered from 0"
    table.notes.append(f"Read a {square.size}×{square.size} adjacency matrix{numbering}.")
    return Listing(
        vertices=require_distinct(square.labels) if square.labels else range(square.size),
        tails=tails,
        heads=heads,
        weights=weights if any(weight != 1 for weight in weights) else None,
        directed=True,
        read_as="an adjacency matrix",
    )


def _attributes_to_weights(text: str, notes: list[str]) -> str:
    """Replace the dictionaries that networkx writes with a column of weights."""
    weighted = "'weight': " in text
    if unused := sorted(set(re.findall(r"[{ ]'(\w+)': ", text)) - {"weight"}):
        notes.append(f"The edge attributes {quote(unused)} were not used.")

    def weight_column(attributes: re.Match[str]) -> str:
        weight = _WEIGHT_ATTRIBUTE.search(attributes[0])
        return attributes[1] + (weight[1] if weight else "1") if weighted else ""

    return _ATTRIBUTES.sub(weight_column, text)
