"""Tables that would pass for edge lists, and are refused: their cells are not single vertices."""

import re

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_columns import Column
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.rows import Table
from qwcircuits.formats.text import open_brackets, quote

_PAIR = re.compile(r"\([^(),]+,[^()]+\)")
_SEPARATOR = re.compile(r"[ ,;|]+")
_SEVERAL_INTEGERS = re.compile(rf"[0-9]+(?:{_SEPARATOR.pattern}[0-9]+)+")
# Column names, as `edge_columns` has them.
_DESCRIPTION = re.compile(r"(?:edge)?(?:weights?|label|type|kind)|interaction|relation|predicate")
_NEIGHBOURS = re.compile(r"neighbou?rs|successors|adjacency")
_ROWS_SAMPLED = 10  # each may cost a pass over the table


def refuse_other_ends(tail: Column, head: Column, columns: list[Column], table: Table) -> None:
    """Refuse columns that were found for the ends, if they hold lists, edges or descriptions."""
    line = f"Line {table.lines[0]} ({table.show(0)})"
    if _are_lists(tail, head):
        raise InputError(
            f"{line} looks like a list of neighbours. Write each vertex and its neighbours on one "
            f"line, with only spaces between them, and give {option('format', 'adjlist')}."
        )
    as_found = option("columns", (tail.index + 1, head.index + 1))
    pairs = [column for column in columns if all(map(_PAIR.fullmatch, column.cells))]
    is_one_row = len(table.rows) == 1 and len(pairs) > 2
    if is_one_row or (tail in pairs) != (head in pairs):
        raise InputError(
            f"{line} seems to hold both ends of an edge in one cell. Give each end a column and "
            f"each edge a row or, if the pairs are vertices, give {as_found}."
        )
    for column in (tail, head):
        if column.is_called(_DESCRIPTION):
            raise InputError(
                f"Column {column} would be an end of the edges, but its name says otherwise. "
                f"Choose the ends, as in {as_found}, or give a table that has both."
            )


def refuse_half_brackets(table: Table) -> None:
    """Refuse rows such as `[a, b]`, whose brackets would end up in the labels."""
    labels = (row[0] for row in table.rows[len(table.rows) // 2 :])  # below any title
    if all(map(open_brackets, labels)):
        raise InputError(
            f"Line {table.lines[-1]} gives the label {quote(table.rows[-1][0])}, with half a pair "
            "of brackets. Remove the brackets, or put each label in double quotes."
        )


def _are_lists(tail: Column, head: Column) -> bool:
    """Whether the cells of one column hold several vertices, and the other's a single one."""
    if all(label.endswith(":") for label in tail.cells):
        return True
    if all(re.fullmatch(r"\[.*\]", label) for label in head.cells):
        return tail.cells[0][:1] != "["
    if _has_several_integers(tail) != _has_several_integers(head):
        return tail.holds_integers or head.holds_integers
    joined = filter(_SEPARATOR.search, head.cells[:_ROWS_SAMPLED])
    return any(
        head.is_called(_NEIGHBOURS) or all(part in tail.cells for part in _SEPARATOR.split(cell))
        for cell in joined
        if cell not in tail.cells
    )


def _has_several_integers(column: Column) -> bool:
    return any(map(_SEVERAL_INTEGERS.fullmatch, column.cells[:_ROWS_SAMPLED]))
