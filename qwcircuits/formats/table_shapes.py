"""Telling a matrix from a list of edges, by the shape and the content of a table."""

from collections.abc import Iterable
from itertools import islice

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_columns import BOOKKEEPING, ID, TIME, is_called, names_edge_columns
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.matrices import Square, has_column_labels, has_row_labels
from qwcircuits.formats.numerals import is_decimal, parse_number
from qwcircuits.formats.rows import Table, is_numeric
from qwcircuits.formats.text import counted

_WIDEST_EDGE_LIST = 4  # two ends, a weight and a time
_ROWS_SAMPLED = 100


def has_header_over_adjacency(table: Table) -> bool:
    """Whether any names, even numbers, head a square with a zero diagonal and any row names."""
    first, size = table.rows[0], len(table.rows) - 1
    names = first if first[0] else first[1:]
    if not 2 < size == len(set(names)) == len(names) or names_edge_columns(first):
        return False
    body = [row[len(first) - size :] for row in table.rows[1:]]
    return set(map(len, body)) == {size} and _has_no_loops(body) and not _is_cross_table(table.rows)


def refuse_numbered_edges(square: Square) -> None:
    """pandas numbers both the rows and the columns of a list of edges that has no names."""
    size = square.size
    if size > 3 or square.labels != list(map(str, range(size))):
        return
    rows = [square.cells[start : start + size] for start in range(0, size * size, size)]
    is_symmetric = size > 2 and rows == list(map(list, zip(*rows, strict=True)))
    if not (is_symmetric or _looks_like_adjacency(rows) or _has_fractional_ends(rows)):
        raise _matrix_or_edges(size)


def is_matrix(table: Table, header: bool | None) -> bool:
    """Decide by shape and content, or refuse where both readings are likely."""
    if header is not False and names_edge_columns(table.rows[0]):
        return False
    width = len(table.rows[-1])
    if header is not False and (_is_broken_matrix(table) or _is_cross_table(table.rows)):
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
    if body and width > 3 and has_row_labels(body):
        return all(is_numeric(row[1:]) for row in body)
    if width != len(body) and _is_sparse(body) and not _only_bits(body):
        raise InputError(
            f"The table has {counted(len(body), 'row')} of {width} cells, with many zeros in each "
            "column, but a matrix must be square. Complete it, or give "
            f"{option('format', 'edgelist')} to read it as edges."
        )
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
        turn = "Transpose it if each column is an edge, complete" if len(body) <= 3 else "Complete"
        raise InputError(
            f"{table_is}, {reason}, but a matrix must be square. {turn} it, or give "
            f"{option('format', 'edgelist')} to read the first two columns as edges."
        )
    if width > 2 and _looks_like_adjacency(body):
        return True
    names = table.rows[0] if headed else []
    if any(is_called(name, BOOKKEEPING) or is_called(name, TIME) for name in names):
        return False
    if is_called(next(filter(None, names), ""), ID):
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
    if not first[0] and len(first) > _WIDEST_EDGE_LIST and all(map(is_decimal, first[1:])):
        return True
    if len(first) < 3 or any(map(is_decimal, first)):
        return False
    words = [[cell for cell in row if cell and not is_decimal(cell)] for row in body]
    labels = {row[0] for row in words if len(row) == 1}
    labels |= {row[0] for row in body if len(row) > 1 and is_decimal(row[1])}
    return len(labels.intersection(filter(None, first))) > 1


def _is_cross_table(rows: list[list[str]]) -> bool:
    """Whether vertices label both sides of a table of numbers, as in a pivot table."""
    corner, *names = rows[0]
    if not 1 < len(names) == len(set(names)) or len(rows) < 2 or not corner or is_decimal(corner):
        return False
    is_numbered = all(map(is_decimal, names))
    if any(is_decimal(row[0]) != is_numbered for row in islice(rows, 1, None)):
        return False
    if any(cell and not is_decimal(cell) for row in islice(rows, 1, None) for cell in row[1:]):
        return False
    labels = {row[0] for row in rows[1:]}
    is_wide = len(names) >= _WIDEST_EDGE_LIST and _only_bits(row[1:] for row in rows[1:])
    return len(labels) == len(rows) - 1 and (is_numbered or is_wide or not labels.isdisjoint(names))


def _is_sparse(rows: list[list[str]]) -> bool:
    """Whether zeros are a third of every column after the first, as in no list of edges."""
    columns = list(zip(*rows[:_ROWS_SAMPLED], strict=False))[1:]
    if len(rows) < 2 or len(columns) < _WIDEST_EDGE_LIST - 1:
        return False
    return all(
        all(map(is_decimal, column)) and 3 * list(map(parse_number, column)).count(0) >= len(column)
        for column in columns
    )


def _only_bits(rows: Iterable[list[str]]) -> bool:
    return all(parse_number(cell) in (0, 1) for row in rows for cell in row)


def _has_no_loops(rows: list[list[str]]) -> bool:
    return all(parse_number(row[index]) == 0 for index, row in enumerate(rows))


def _looks_like_adjacency(rows: list[list[str]]) -> bool:
    return _has_no_loops(rows) or _only_bits(rows)
