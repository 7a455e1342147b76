"""Edge lists: finding the header, the edges and their weights."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_columns import (
    BOOKKEEPING,
    ID,
    NO_WEIGHT,
    TIME,
    WEIGHT,
    Choice,
    Column,
    chosen_columns,
    find_ends,
    names_edge_columns,
)
from qwcircuits.formats.edge_header import has_header, skip_title_above_header
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.listing import Listing, list_ends
from qwcircuits.formats.non_edges import refuse_half_brackets, refuse_other_ends
from qwcircuits.formats.numerals import is_decimal, is_missing, parse_weights
from qwcircuits.formats.rows import SPACES, Table, is_numeric
from qwcircuits.formats.text import counted, quote

_ARROWS = {"->": True, "→": True, "--": False, "-": False}
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+[1-9][0-9]")


def list_edges(
    table: Table, header: bool | None, choice: Choice | None = None, *, standard: bool = False
) -> Listing:
    """Read `table` as one edge on each row.

    `header` is None to detect one, and `choice` to find the columns. In a `standard` table the
    ends are known to come first.
    """
    if choice is None:
        refuse_half_brackets(table)
    if header is None:
        skip_title_above_header(table, choice)
        header = has_header(table, choice)
    columns = _split_columns(table, table.skip_first("a header") if header else [])
    arrows = _arrows(columns)
    if choice is not None:
        tail, head, *weighted = chosen_columns(choice, columns)
        weight = weighted[0] if weighted else None
    else:
        if arrows:
            tail, head = columns[0], columns[2]
        else:
            tail, head = columns[:2] if standard and not header else find_ends(columns)
        if not standard:
            refuse_other_ends(tail, head, columns, table)
        weight = _find_weights([c for c in columns if c not in (tail, head)], tail, head, table)
    for column in (tail, head):
        _check_labels(column.cells, table)
    for column in columns:
        if column not in (tail, head, weight, arrows):
            table.notes.append(f"Column {column} was not used.")
    listing = replace(
        list_ends(tail.cells, head.cells),
        weights=None if weight is None else _parse_weight_column(weight.cells, table),
        directed=_ARROWS[arrows.cells[0]] if arrows else None,
        read_as=f"an edge list, with the ends in columns {tail} and {head}"
        + (f" and the weights in column {weight}" if weight else ""),
    )
    return _settle_zeros(_with_gephi_types(listing, columns), table.notes)


def _settle_zeros(listing: Listing, notes: list[str]) -> Listing:
    """A weight of 0 is an edge, unless every pair is listed: those are the entries of a matrix."""
    if listing.weights is None or np.all(listing.weights):
        return listing
    kept = np.flatnonzero(weights := np.array(listing.weights))
    zeros = len(weights) - len(kept)
    if not 1 < len(weights) == len(listing.vertices) ** 2 == len(np.unique(listing.arcs())):
        notes.append(f"Kept {counted(zeros, 'edge')} of weight 0; delete any that is no edge.")
        return listing
    notes.append("Every pair of vertices is listed, so those of weight 0 were not read as edges.")
    tails, heads = listing.tails[kept], listing.heads[kept]
    return replace(listing, tails=tails, heads=heads, weights=weights[kept], directed=True)


def _split_columns(table: Table, names: list[str]) -> list[Column]:
    # Files that were joined end to end. A header of numbers may also be an edge.
    if not is_numeric(names) and names in table.rows:
        table.notes.append("Skipped the repeats of the header.")
        table.lines = [n for n, row in zip(table.lines, table.rows, strict=True) if row != names]
        table.rows = [row for row in table.rows if row != names]
    if not table.rows:
        raise InputError("The file has a header and no edges; check that it is whole.")
    width = max(len(table.rows[0]), 2)
    if len(names) > width and names_edge_columns(names) and table.delimiter == SPACES:
        table.require_width(len(names))
    if table.delimiter != SPACES and len(names) > 2:  # empty cells at the end may be left out
        width = len(names)
        table.rows = [
            row if len(row) == width else row + [""] * (width - len(row)) for row in table.rows
        ]
    hint = f" For lists of neighbours, give {option('format', 'adjlist')}."
    table.require_width(width, "" if names else hint)
    columns = [Column(index, "", [row[index] for row in table.rows]) for index in range(width)]
    # R and pandas leave the row names unnamed, and people the weights.
    if len(names) == width - 1 > 1 and names_edge_columns(names):
        has_row_names = len(columns[0].distinct) == len(table.rows)
        names = ["", *names] if has_row_names and columns[1].may_hold_vertices else []
        if len(names) == 3 and not columns[2].may_hold_vertices:
            names = []
    if len(names) == width:
        for column, name in zip(columns, names, strict=True):
            column.name = name
    return columns


def _arrows(columns: list[Column]) -> Column | None:
    """The column between the ends, in rows such as `a -> b`."""
    is_arrow = len(columns) > 2 and columns[1].cells[0] in _ARROWS
    return columns[1] if is_arrow and len(columns[1].distinct) == 1 else None


def _with_gephi_types(listing: Listing, columns: list[Column]) -> Listing:
    """Gephi says of each edge whether it is directed. Among arcs, an edge is an arc each way."""
    for column in columns:
        if column.name.lower() != "type":
            continue
        if {kind.lower() for kind in column.distinct} <= {"directed", "undirected"}:
            is_arc = np.array([kind.lower() == "directed" for kind in column.cells])
            if not is_arc.any():
                return replace(listing, directed=False)
            both = np.flatnonzero(~is_arc & (listing.tails != listing.heads))
            weights = listing.weights
            return replace(
                listing,
                tails=np.append(listing.tails, listing.heads[both]),
                heads=np.append(listing.heads, listing.tails[both]),
                weights=None if weights is None else np.append(weights, np.take(weights, both)),
                directed=True,
            )
    return listing


def _check_labels(column: list[str], table: Table) -> None:
    if "" in column:
        index = column.index("")
        raise InputError(
            f"Line {table.lines[index]} ({table.show(index)}) lacks a vertex; give both ends."
        )
    word = next(_words(column), None)
    if word and all(map(is_missing, _words(column))) and any(map(is_decimal, column)):
        index = column.index(word)
        raise InputError(
            f"Line {table.lines[index]} has {quote(column[index])} among numbered vertices; "
            "fill in the vertex or remove the line."
        )
    if rounded := "E+" in "".join(column) and next(filter(_ROUNDED.fullmatch, column), None):
        index = column.index(rounded)
        raise InputError(
            f"Line {table.lines[index]} has the vertex {quote(column[index])}, which a spreadsheet "
            "has rounded. Format the column as text, and save it again."
        )


def _words(column: list[str]) -> Iterator[str]:
    return filterfalse(is_decimal, filterfalse(str.isdigit, column))


def _find_weights(spare: list[Column], tail: Column, head: Column, table: Table) -> Column | None:
    if named := [column for column in spare if column.is_called(WEIGHT)]:
        return named[0]
    has_names = bool(tail.name or head.name)
    for column in spare if has_names else [c for c in spare if c.index > head.index][:1]:
        if has_names and (not column.name or column.is_called(NO_WEIGHT, BOOKKEEPING)):
            continue
        if column.holds_times or (column.index < tail.index and column.is_called(ID, TIME)):
            continue
        if any(is_numeric([cell]) for cell in column.cells):
            if has_names:
                table.notes.append(f"The weights come from the column {quote(column.name)}.")
            return column
        if not has_names and table.delimiter == SPACES and not tail.holds_integers:
            raise InputError(
                f"Line {table.lines[0]} ({table.show(0)}) has words where a weight belongs. Put "
                "labels with spaces in double quotes, separate columns with commas, or give "
                f"{option('columns', (1, 2))} or {option('format', 'adjlist')}."
            )
    return None


def _parse_weight_column(cells: list[str], table: Table) -> np.ndarray:
    if missing := cells.count(""):
        table.notes.append(f"Gave the weight 1 to {counted(missing, 'edge')} without one.")
        cells = [cell or "1" for cell in cells]
    return np.array(parse_weights(cells, table.lines, decimal_comma=table.decimal_comma))
