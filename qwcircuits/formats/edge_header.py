"""Whether an edge list starts with a header, and where."""

from collections.abc import Sequence
from itertools import filterfalse

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_columns import (
    BOOKKEEPING,
    HEAD,
    ID,
    TAIL,
    TIME,
    Choice,
    are_paired,
    is_called,
    is_time,
    names_edge_columns,
)
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer
from qwcircuits.formats.numbering import number_labels
from qwcircuits.formats.numerals import is_decimal
from qwcircuits.formats.rows import BRACKETED, SPACES, Table

_SHORTEST_STEM = 3  # "gene1,gene2" are names of columns, and "v1,v2" as likely vertices


def skip_title_above_header(table: Table, choice: Choice | None) -> None:
    for index, row in enumerate(table.rows[1:4], 1):
        if (names_edge_columns(row) or _holds_names(row, choice)) and row != table.rows[0]:
            above = {cell for title in table.rows[: index + 1] for cell in title}
            if not any(cell in above for edge in table.rows[index + 1 :] for cell in edge[:2]):
                for _ in range(index):
                    table.skip_first("a title")
            return


def _holds_names(row: list[str], choice: Choice | None) -> bool:
    names = {each.casefold() for each in choice or () if isinstance(each, str)}
    return bool(names) and names <= set(map(str.casefold, row))


def commented_header(text: str, table: Table) -> list[str] | None:
    """The names in a comment above the table, as NumPy writes them, if they move the ends."""
    *_, line, _ = "", *text.split("\n", table.lines[0] - 1)
    names = line.lstrip("#% ").split(None if table.delimiter == SPACES else table.delimiter)
    names = list(map(str.strip, names))
    fits = line.startswith(("#", "%")) and len(names) == len(table.rows[0])
    if not fits or not names_edge_columns(names) or names_edge_columns(table.rows[0]):
        return None
    return None if is_called(names[0], TAIL) and is_called(names[1], HEAD) else names


def has_header(table: Table, choice: Choice | None) -> bool:
    if any(isinstance(each, str) for each in choice or ()):
        return True
    places = [int(number) - 1 for number in (choice or (1, 2))[:2]]

    def ends(row: list[str]) -> list[str]:
        return [row[place] for place in places if place < len(row)]

    first = table.rows[0]
    is_led_by_id = len(first) > 2 and any(is_called(first[0], x) for x in (ID, TIME, BOOKKEEPING))
    if len(table.rows) == 1:
        return names_edge_columns(first) or is_led_by_id
    if all(map(is_plain_integer, first[:2])):
        return (table.delimiter != BRACKETED and _numbers_the_columns(table)) or _gives_counts(
            table
        )
    if names_edge_columns(first):
        # In a flow network "source" and "target" may be vertices, which other edges then meet.
        names = set(filterfalse(is_decimal, first))
        met = filterfalse(names.isdisjoint, table.rows)
        if all(row == first or names.isdisjoint(ends(row)) for row in met):
            return True
    if not first[0] and len(first) > 2:  # pandas leaves its index column unnamed
        return True
    below = [row for row in table.rows if row != first]
    if not below or any(map(_is_measure, first)):
        return False
    if is_led_by_id and all(_is_measure(row[0]) for row in below):
        return True
    labels = set(ends(first))
    if any(not labels.isdisjoint(ends(row)) for row in filterfalse(labels.isdisjoint, below)):
        return False
    for index in range(len(first)):  # a word above numbers
        column = [row[index] for row in below if len(row) > index and row[index]]
        if column and first[index] and all(map(_is_measure, column)):
            return True
    if _names_a_pair(ends(first), below):
        return True
    raise _header_or_edge(table, "its labels appear in no other edge")


def _is_measure(cell: str) -> bool:
    return is_decimal(cell) or is_time(cell)


def _names_a_pair(names: Sequence[str], below: list[list[str]]) -> bool:
    if len(names) != 2 or not are_paired(*names) or len(names[0]) <= _SHORTEST_STEM:
        return False
    stem = names[0][:_SHORTEST_STEM]
    return not any(cell.startswith(stem) for row in below for cell in row)


def _numbers_the_columns(table: Table) -> bool:
    """Whether the first row is the 0,1 or 0,1,2 that pandas writes over columns with no names."""
    first, *below = table.rows
    if first != list(map(str, range(len(first)))) or {len(row) for row in below} != {len(first)}:
        return False
    unlike = [
        len(below) > 1 and not any(is_plain_integer(row[index]) for row in below)
        for index in range(len(first))
    ]
    if any(unlike[:2]):
        return True
    if len(first) < 2:
        return False
    is_repeated = any(row[:2] == first[:2] for row in below)
    is_spaced = table.delimiter == SPACES  # as few of pandas's tables are, and most edge lists
    if len(first) > 2 and (is_repeated or any(unlike)):
        if not is_spaced and (is_repeated or any(row[2].endswith(".0") for row in below)):
            return True
        doubt = "it may number the columns, as pandas does"
    elif _has_no_vertex_0(below):
        doubt = "no other row has a vertex 0, and pandas numbers columns so"
    elif is_spaced or is_repeated:
        return False
    else:
        doubt = ""
    if doubt and not is_spaced:
        raise _header_or_edge(table, doubt)
    table.notes.append(
        f"Line {table.lines[0]} ({table.show(0)}) was read as an edge. If it numbers the "
        f"columns, as pandas does, give {option('header', True)}."
    )
    return False


def _has_no_vertex_0(rows: list[list[str]]) -> bool:
    """Vertex 0 is often a leaf of a path or a tree, which do not count, but seldom of others."""
    if any("0" in row[:2] for row in rows):
        return False
    labels, _ = number_labels([cell for row in rows for cell in row[:2]])
    return len(labels) <= len(rows) or ("1" not in labels and len(labels) < 2 * len(rows))


def _gives_counts(table: Table) -> bool:
    """Whether the first row counts the vertices and the edges, as in programming contests."""
    first, edges = table.rows[0], len(table.rows) - 1
    if len(first) == 1:
        return True
    if len(first) != 2 or int(first[1]) != edges:
        return False
    if len(table.rows[1]) > 2:
        return True
    labels, _ = number_labels([cell for row in table.rows[1:] for cell in row])
    if edges > 2 and int(first[0]) == len(labels):
        raise _header_or_edge(table, "it equals the numbers of vertices and edges below it")
    return False


def _header_or_edge(table: Table, reason: str) -> InputError:
    return InputError(
        f"Line {table.lines[0]} ({table.show(0)}) may be a header or an edge: {reason}. Give "
        f"{option('header', True)} or {option('header', False)}."
    )
