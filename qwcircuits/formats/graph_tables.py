"""Graphs written as tables: edge lists, matrices and adjacency lists, and telling them apart."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_columns import BOOKKEEPING, TIME, Choice, is_called, names_edge_columns
from qwcircuits.formats.edge_lists import list_edges
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.listing import Listing, require_distinct
from qwcircuits.formats.matrices import Square, has_column_labels, labelled_square, plain_square
from qwcircuits.formats.neighbours import (
    has_colons,
    parse_adjacency_list,
    parse_multiline_list,
    unmarked_lists,
)
from qwcircuits.formats.numerals import is_decimal, parse_number, parse_weights
from qwcircuits.formats.rows import TOTAL, Table, is_numeric, split_table
from qwcircuits.formats.text import counted, quote

# KONECT and SNAP describe a list in the comments above it.
_KONECT = re.compile(r"\s*% *(sym|asym|bip)\b.*(?:\s+% *([0-9]{1,18})\b)?")
_SNAP_DIRECTION = re.compile(r"(?im)^# *(un)?directed\b")
_SNAP_COUNTS = re.compile(r"(?im)^# *nodes: *[0-9]+,? +edges: *([0-9]{1,18})\b")
# networkx ends each line with the edge's attributes: 0 1 {'weight': 4}
_ATTRIBUTES = re.compile(r"(?m)([ \t,;])\{(?:\}|'[^\n{]*\})[ \t]*$")
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]*)")
_WIDEST_EDGE_LIST = 4  # two ends, a weight and a time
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
        table.skip_titles(names_edge_columns)
    is_list = format == "edgelist" or columns is not None
    square = None if is_list or header is False else labelled_square(table)
    if square is not None:
        if format is None:
            _refuse_numbered_edges(square)
        return _list_entries(_without_totals(square, table), table)
    if not is_list and header is not False and _has_header_over_adjacency(table):
        return _list_entries(plain_square(table, header=True), table)
    if is_list or (format is None and not _is_matrix(table, header)):
        table.skip_totals()
        return list_edges(table, header, columns, standard=standard)
    return _list_entries(plain_square(table, header=header), table)


def _has_header_over_adjacency(table: Table) -> bool:
    """Whether any names, even numbers, head a square with a zero diagonal and any row names."""
    first, size = table.rows[0], len(table.rows) - 1
    names = first if first[0] else first[1:]
    if not 2 < size == len(set(names)) == len(names) or names_edge_columns(first):
        return False
    body = [row[len(first) - size :] for row in table.rows[1:]]
    return set(map(len, body)) == {size} and _has_no_loops(body)


def _refuse_numbered_edges(square: Square) -> None:
    """pandas numbers both the rows and the columns of a list of edges that has no names."""
    size = square.size
    if size > 3 or square.labels != list(map(str, range(size))):
        return
    rows = [square.cells[start : start + size] for start in range(0, size * size, size)]
    is_symmetric = size > 2 and rows == list(map(list, zip(*rows, strict=True)))
    if not (is_symmetric or _looks_like_adjacency(rows) or _has_fractional_ends(rows)):
        raise _matrix_or_edges(size)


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


def _is_matrix(table: Table, header: bool | None) -> bool:
    """Decide by shape and content, or refuse where both readings are likely."""
    if header is not False and names_edge_columns(table.rows[0]):
        return False
    width = len(table.rows[-1])
    if header is not False and _is_broken_matrix(table):
        raise InputError(
            f"Line {table.lines[0]} ({table.show(0)}) looks like the labels of a matrix, but the "
            "first column does not hold the same ones. Give each label one row and one column, "
            f"or give {option('format', 'edgelist')}."
        )
    headed = has_column_labels(table) if header is None else header
    body = table.rows[1:] if headed else table.rows
    if headed and header is None and is_numeric(table.rows[0]) and not _only_bits(body):
        # A row 0, 1, 2 above a small square is as likely to be an edge.
        body = body if width > _WIDEST_EDGE_LIST else table.rows
    flags = (row[1:] for row in body)
    if headed and 2 < len(body) != width > 2 and width != len(body) + 1 and _only_bits(flags):
        raise InputError(
            f"The table has {counted(len(body), 'row')} of 0s and 1s under {width} names, but a "
            f"matrix must be square. Complete it, or give {option('columns', (1, 2))}."
        )
    if body and width == len(body) + 1 > 3 and not any(is_numeric(row[:1]) for row in body):
        return all(is_numeric(row[1:]) for row in body)
    if not body or width < 2 or not all(map(is_numeric, body[: _WIDEST_EDGE_LIST + 1])):
        return False
    table_is = f"The table has {counted(len(body), 'row')} of {width} numbers"
    if set(map(len, body)) != {width}:
        return False
    if len(body) != width:
        if width > 2 and len(body) > 1 and not headed and _only_bits(body):
            reason = "all 0 or 1"
        elif width > _WIDEST_EDGE_LIST and not headed:
            reason = "too many for a plain edge list"
        else:
            return False
        raise InputError(
            f"{table_is}, {reason}, but a matrix must be square. Complete it, or give "
            f"{option('format', 'edgelist')} to read the first two columns as edges."
        )
    if width > 2 and _looks_like_adjacency(body):
        return True
    names = table.rows[0] if headed else []
    if any(is_called(name, BOOKKEEPING) or is_called(name, TIME) for name in names):
        return False
    if width > _WIDEST_EDGE_LIST:
        return True
    if _has_fractional_ends(body):
        return True
    raise _matrix_or_edges(width)


def _has_fractional_ends(rows: list[list[str]]) -> bool:
    return any(
        not (parse_number(cell) or 0.0).real.is_integer() for row in rows for cell in row[:2]
    )


def _matrix_or_edges(size: int) -> InputError:
    return InputError(
        f"The table has {size} rows of {size} numbers, so it may be a {size}×{size} matrix or a "
        f"list of {size} edges. Give {option('format', 'matrix')} or "
        f"{option('format', 'edgelist')}."
    )


def _is_broken_matrix(table: Table) -> bool:
    """Whether the first row's labels come back, one to a row, among numbers."""
    first, body = table.rows[0], table.rows[1 : len(table.rows[0]) + 1]
    if not first[0] and len(first) > _WIDEST_EDGE_LIST:
        return all(map(is_decimal, first[1:]))
    if len(first) < 3 or any(map(is_decimal, first)):
        return False
    words = [[cell for cell in row if cell and not is_decimal(cell)] for row in body]
    labels = {row[0] for row in words if len(row) == 1}
    labels |= {row[0] for row in body if len(row) > 1 and is_decimal(row[1])}
    return len(labels.intersection(filter(None, first))) > 1


def _only_bits(rows: Iterable[list[str]]) -> bool:
    return all(parse_number(cell) in (0, 1) for row in rows for cell in row)


def _has_no_loops(rows: list[list[str]]) -> bool:
    return all(parse_number(row[index]) == 0 for index, row in enumerate(rows))


def _looks_like_adjacency(rows: list[list[str]]) -> bool:
    return _has_no_loops(rows) or _only_bits(rows)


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
