"""Edge lists: finding the header, and the columns that hold the ends and the weights."""

import re
from itertools import filterfalse

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer
from qwcircuits.formats.listing import Listing
from qwcircuits.formats.numerals import is_decimal, is_missing, parse_weights
from qwcircuits.formats.rows import SPACES, Table, is_numeric
from qwcircuits.formats.text import counted, quote

# Column names, in lower case and without spaces or punctuation.
_NODE = "(?:node|vertex)?(?:id|name|label)?"
_TAIL = re.compile(rf"{_NODE}(?:source|src|from|tail|start|origin){_NODE}|u|(?:node|vertex|id)[1a]")
_HEAD = re.compile(
    rf"{_NODE}(?:target|tgt|dst|dest|destination|to|head|end){_NODE}|v|(?:node|vertex|id)[2b]"
)
_WEIGHT = re.compile(r"(?:edge)?weights?|w")
_NO_WEIGHT = re.compile(r"(?:edge)?(?:id|key|index|label|type|kind|year|date|time|timestamp)")
_ARROWS = {"->": True, "→": True, "--": False, "-": False}


def names_edge_columns(row: list[str]) -> bool:
    """Whether a row has names such as "source" and "target"."""
    return _find(_TAIL, row) is not None and _find(_HEAD, row) is not None


def list_edges(table: Table, header: bool | None) -> Listing:
    """Read `table` as one edge on each row. `header` is None to detect one."""
    if header is None:
        _skip_title_above_header(table)
        header = _has_header(table)
    names = table.skip_first("a header") if header else []
    if names and names in table.rows:  # files joined end to end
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
    table.require_width(width)
    columns = [[row[index] for row in table.rows] for index in range(width)]
    if len(names) == width - 1 > 1 and names_edge_columns(names):  # R leaves row names unnamed
        names = ["", *names]
    if len(names) != width:
        names = []

    tail, head, directed = _find_ends(columns, names)
    for index in (tail, head):
        _check_labels(columns[index], table)
    spare = [index for index in range(0 if names else head, width) if index not in (tail, head)]
    weight = _find_weights(columns, names, spare, table)
    for index in spare:
        if index != weight:
            name = f" ({quote(names[index])})" if names and names[index] else ""
            table.notes.append(f"Column {index + 1}{name} was not used.")
    weights = None if weight is None else _parse_weight_column(columns[weight], table)
    return Listing(columns[tail], columns[head], weights, directed=directed)


def _find(pattern: re.Pattern[str], names: list[str]) -> int | None:
    plain = (re.sub(r"\(.*|\[.*|[\W_]", "", name.lower()) for name in names)
    return next((index for index, name in enumerate(plain) if pattern.fullmatch(name)), None)


def _skip_title_above_header(table: Table) -> None:
    for index, row in enumerate(table.rows[1:4], 1):
        if names_edge_columns(row) and row != table.rows[0]:
            above = {cell for title in table.rows[: index + 1] for cell in title}
            if not any(cell in above for edge in table.rows[index + 1 :] for cell in edge[:2]):
                for _ in range(index):
                    table.skip_first("a title")
            return


def _has_header(table: Table) -> bool:
    first = table.rows[0]
    if len(table.rows) == 1:
        return names_edge_columns(first)
    if all(map(is_plain_integer, first[:2])):
        return _gives_counts(table)
    if names_edge_columns(first):
        # In a flow network "source" and "target" may be vertices, which other edges then meet.
        names = set(first)
        if all(row == first or names.isdisjoint(row[:2]) for row in table.rows):
            return True
    if not first[0] and len(first) > 2:  # pandas leaves its index column unnamed
        return True
    below = [row for row in table.rows if row != first]
    meets = any(not {*first[:2]}.isdisjoint(row[:2]) for row in below)
    if not below or meets or any(map(is_decimal, first)):
        return False
    for index in range(len(first)):  # a word above numbers
        column = [row[index] for row in below if len(row) > index and row[index]]
        if column and first[index] and all(map(is_decimal, column)):
            return True
    raise _header_or_edge(table, "its labels appear in no other edge")


def _gives_counts(table: Table) -> bool:
    """Whether the first row counts the vertices and the edges, as in programming contests."""
    first, edges = table.rows[0], len(table.rows) - 1
    if len(first) == 1:
        return True
    if len(first) != 2 or int(first[1]) != edges:
        return False
    if len(table.rows[1]) > 2:
        return True
    labels = {cell for row in table.rows[1:] for cell in row}
    if edges > 2 and int(first[0]) == len(labels):
        raise _header_or_edge(table, "it equals the numbers of vertices and edges below it")
    return False


def _header_or_edge(table: Table, reason: str) -> InputError:
    return InputError(
        f"Line {table.lines[0]} ({table.show(0)}) may be a header or an edge: {reason}. Give "
        f"{option('header', True)} or {option('header', False)}."
    )


def _find_ends(columns: list[list[str]], names: list[str]) -> tuple[int, int, bool | None]:
    """Return the columns of the tails and the heads, and the direction if the rows state it."""
    if len(columns) > 2 and len(arrows := set(columns[1])) == 1 and arrows <= _ARROWS.keys():
        return 0, 2, _ARROWS[columns[1][0]]
    tail, head = _find(_TAIL, names), _find(_HEAD, names)
    if tail is None or head is None or tail == head:
        tail, head = (1, 2) if len(names) > 2 and not names[0] else (0, 1)
    for name, column in zip(names, columns, strict=False):
        if name.lower() == "type":  # Gephi's column
            kinds = {kind.lower() for kind in set(column)}
            if kinds in ({"directed"}, {"undirected"}):
                return tail, head, kinds == {"directed"}
    return tail, head, None


def _check_labels(column: list[str], table: Table) -> None:
    if "" in column:
        index = column.index("")
        raise InputError(
            f"Line {table.lines[index]} ({table.show(index)}) lacks a vertex; give both ends."
        )
    words = set(filterfalse(str.isdigit, column))
    if words and all(map(is_missing, words)) and any(map(str.isdigit, column)):
        index = min(map(column.index, words))
        raise InputError(
            f"Line {table.lines[index]} has {quote(column[index])} among numbered vertices; "
            "fill in the vertex or remove the line."
        )
    if all(label.endswith(":") for label in column):
        raise InputError(
            f"Line {table.lines[0]} ({table.show(0)}) looks like a list of neighbours; "
            "write one edge on each line, without the colon."
        )


def _find_weights(
    columns: list[list[str]], names: list[str], spare: list[int], table: Table
) -> int | None:
    named = _find(_WEIGHT, names)
    if named in spare:
        return named
    for index in spare:
        if names and (not names[index] or _find(_NO_WEIGHT, [names[index]]) is not None):
            continue
        if any(is_numeric([cell]) for cell in columns[index]):
            if names:
                table.notes.append(f"The weights come from the column {quote(names[index])}.")
            return index
        if not names:
            if table.delimiter == SPACES and not all(map(is_plain_integer, columns[0])):
                raise InputError(
                    f"Line {table.lines[0]} ({table.show(0)}) has words where a weight belongs. "
                    "Put labels with spaces in double quotes, or separate columns with commas."
                )
            break
    return None


def _parse_weight_column(cells: list[str], table: Table) -> list[float]:
    if missing := cells.count(""):
        table.notes.append(f"Gave the weight 1 to {counted(missing, 'edge')} without one.")
        cells = [cell or "1" for cell in cells]
    return parse_weights(cells, table.lines, decimal_comma=table.decimal_comma)
