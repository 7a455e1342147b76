"""Edge lists: finding the header, the edges and their weights."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse

from qwcircuits.errors import InputError
from qwcircuits.formats.edge_columns import (
    BOOKKEEPING,
    ID,
    NO_WEIGHT,
    TIME,
    WEIGHT,
    Choice,
    Column,
    are_paired,
    chosen_columns,
    find_ends,
    is_called,
    is_time,
    names_edge_columns,
)
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer
from qwcircuits.formats.listing import Listing, list_ends
from qwcircuits.formats.numbering import number_labels
from qwcircuits.formats.numerals import is_decimal, is_missing, parse_weights
from qwcircuits.formats.rows import BRACKETED, SPACES, Table, is_numeric
from qwcircuits.formats.text import counted, quote

_ARROWS = {"->": True, "→": True, "--": False, "-": False}
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+[1-9][0-9]")
_SHORTEST_STEM = 3  # "gene1,gene2" are names of columns, and "v1,v2" as likely vertices


def list_edges(
    table: Table, header: bool | None, choice: Choice | None = None, *, standard: bool = False
) -> Listing:
    """Read `table` as one edge on each row.

    `header` is None to detect one, and `choice` to find the columns. In a `standard` table the
    ends are known to come first.
    """
    if choice is None:
        _check_brackets(table)
    if header is None:
        _skip_title_above_header(table, choice)
        header = _has_header(table, choice)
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
        _refuse_lists(tail, head, table)
        weight = _find_weights([c for c in columns if c not in (tail, head)], tail, head, table)
    for column in (tail, head):
        _check_labels(column.cells, table)
    for column in columns:
        if column not in (tail, head, weight, arrows):
            table.notes.append(f"Column {column} was not used.")
    return replace(
        list_ends(tail.cells, head.cells),
        weights=None if weight is None else _parse_weight_column(weight.cells, table),
        directed=_ARROWS[arrows.cells[0]] if arrows else _stated_direction(columns),
        read_as=f"an edge list, with the ends in columns {tail} and {head}"
        + (f" and the weights in column {weight}" if weight else ""),
    )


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


def _skip_title_above_header(table: Table, choice: Choice | None) -> None:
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


def _has_header(table: Table, choice: Choice | None) -> bool:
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
        names = set(first)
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
    if table.delimiter == SPACES or len(first) < 2:
        return False
    is_repeated = any(row[:2] == first[:2] for row in below)
    if len(first) > 2 and (is_repeated or any(unlike)):
        if is_repeated or any(row[2].endswith(".0") for row in below):
            return True
        raise _header_or_edge(table, "it may number the columns, as pandas does")
    # Vertex 0 is often a leaf of a path or a tree, but seldom of another graph.
    labels, _ = number_labels([cell for row in below for cell in row[:2]])
    is_apart = "1" not in labels and len(labels) < 2 * len(below)
    if "0" not in labels and (is_apart or len(labels) <= len(below)):
        raise _header_or_edge(table, "no other row has a vertex 0, and pandas numbers columns so")
    if not is_repeated:
        table.notes.append(
            f"Line {table.lines[0]} ({table.show(0)}) was read as an edge. If it numbers the "
            f"columns, as pandas does, give {option('header', True)}."
        )
    return False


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


def _arrows(columns: list[Column]) -> Column | None:
    """The column between the ends, in rows such as `a -> b`."""
    is_arrow = len(columns) > 2 and columns[1].cells[0] in _ARROWS
    return columns[1] if is_arrow and len(columns[1].distinct) == 1 else None


def _stated_direction(columns: list[Column]) -> bool | None:
    for column in columns:
        if column.name.lower() == "type":  # Gephi's column
            kinds = {kind.lower() for kind in column.distinct}
            if kinds in ({"directed"}, {"undirected"}):
                return kinds == {"directed"}
    return None


def _check_brackets(table: Table) -> None:
    """Refuse rows such as `[a, b]`, whose brackets would end up in the labels."""
    labels = (row[0] for row in table.rows[len(table.rows) // 2 :])  # below any title
    if all(sum(map(x.count, "([{")) != sum(map(x.count, ")]}")) for x in labels):
        raise InputError(
            f"Line {table.lines[-1]} gives the label {quote(table.rows[-1][0])}, with half a pair "
            "of brackets. Remove the brackets, or put each label in double quotes."
        )


def _refuse_lists(tail: Column, head: Column, table: Table) -> None:
    has_lists = all(re.fullmatch(r"\[.*\]", label) for label in head.cells)
    if (has_lists and tail.cells[0][:1] != "[") or all(x.endswith(":") for x in tail.cells):
        raise InputError(
            f"Line {table.lines[0]} ({table.show(0)}) looks like a list of neighbours. Write each "
            "vertex and its neighbours on one line, with only spaces between them, and give "
            f"{option('format', 'adjlist')}."
        )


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


def _parse_weight_column(cells: list[str], table: Table) -> list[float]:
    if missing := cells.count(""):
        table.notes.append(f"Gave the weight 1 to {counted(missing, 'edge')} without one.")
        cells = [cell or "1" for cell in cells]
    return parse_weights(cells, table.lines, decimal_comma=table.decimal_comma)
