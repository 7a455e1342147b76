"""Graphs written as tables: edge lists and adjacency matrices, and telling them apart."""

import re
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_lists import list_edges, names_edge_columns
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.listing import Listing
from qwcircuits.formats.matrices import Square, has_column_labels, labelled_square, plain_square
from qwcircuits.formats.numerals import is_decimal, parse_number, parse_weights
from qwcircuits.formats.rows import Table, is_numeric, split_table
from qwcircuits.formats.text import clean_text, counted, quote

# KONECT and SNAP describe a list in the comments above it.
_KONECT = re.compile(r"\s*% *(sym|asym|bip)\b.*(?:\s+% *([0-9]{1,18})\b)?")
_SNAP_DIRECTION = re.compile(r"(?im)^# *(un)?directed\b")
_SNAP_COUNTS = re.compile(r"(?im)^# *nodes: *[0-9]+,? +edges: *([0-9]{1,18})\b")
# networkx ends each line with the edge's attributes: 0 1 {'weight': 4}
_ATTRIBUTES = re.compile(r"(?m)([ \t,;])\{(?:\}|'[^\n{]*\})[ \t]*$")
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]*)")
_WIDEST_EDGE_LIST = 4  # two ends, a weight and a time
_COMMENTS_SEARCHED = 4096


def parse_table_graph(
    text: str, format: str | None, header: bool | None, notes: list[str]
) -> Listing:
    """Read an edge list or a matrix. `format` is None to decide by the table's shape."""
    start = text[:_COMMENTS_SEARCHED]
    konect, snap = _KONECT.match(start), _SNAP_DIRECTION.search(start)
    counts = _SNAP_COUNTS.search(start)
    has_attributes = "{" in text and _ATTRIBUTES.search(text)
    if has_attributes:
        text = _attributes_to_weights(text, notes)
    if format is None and (konect or counts or has_attributes):
        format = "edgelist"
    table = split_table(text, notes)
    listing = _read_table(table, format, header)

    if konect:
        listing.directed = konect[1] == "asym"
        if konect[1] == "bip":
            listing.tails = [f"L{tail}" for tail in listing.tails]
            listing.heads = [f"R{head}" for head in listing.heads]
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


def parse_json_table(
    rows: list[list[Any]], format: str | None, header: bool | None, notes: list[str]
) -> Listing:
    """Read a JSON array of edges or of a matrix's rows. Messages count its rows as lines."""
    for row in rows or [[]]:
        if not row or any(type(cell) not in (int, float, str) for cell in row):
            raise InputError(f"A row is {quote(row)}; give an edge such as [1, 2], or numbers.")
    cells = [[clean_text(str(cell)).strip() for cell in row] for row in rows]
    return _read_table(Table(cells, list(range(1, len(rows) + 1)), ",", notes), format, header)


def _read_table(table: Table, format: str | None, header: bool | None) -> Listing:
    if header is not False:
        table.skip_titles(names_edge_columns)
    if format == "edgelist":
        return list_edges(table, header)
    square = labelled_square(table) if header is not False else None
    if square is None:
        if format is None and not _is_matrix(table, header):
            return list_edges(table, header)
        square = plain_square(table, header=header)
    return _list_entries(square, table)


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
    if width > _WIDEST_EDGE_LIST or (width > 2 and _looks_like_adjacency(body)):
        return True
    if any(not (parse_number(cell) or 0.0).real.is_integer() for row in body for cell in row[:2]):
        return True
    raise InputError(
        f"{table_is}, so it may be a {width}×{width} matrix or a list of {width} edges. Give "
        f"{option('format', 'matrix')} or {option('format', 'edgelist')}."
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


def _only_bits(rows: list[list[str]]) -> bool:
    return all(parse_number(cell) in (0, 1) for row in rows for cell in row)


def _looks_like_adjacency(rows: list[list[str]]) -> bool:
    no_loops = all(parse_number(row[index]) == 0 for index, row in enumerate(rows))
    return no_loops or _only_bits(rows)


def _list_entries(square: Square, table: Table) -> Listing:
    entries = parse_weights(square.cells, square.lines, decimal_comma=table.decimal_comma)
    labels = square.labels or range(square.size)
    places = [place for place, entry in enumerate(entries) if entry]
    weights = [entries[place] for place in places]
    numbering = "" if square.labels else ", with vertices numbered from 0"
    table.notes.append(f"Read a {square.size}×{square.size} adjacency matrix{numbering}.")
    return Listing(
        tails=[labels[place // square.size] for place in places],
        heads=[labels[place % square.size] for place in places],
        weights=weights if any(weight != 1 for weight in weights) else None,
        vertices=labels,
        directed=True,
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
