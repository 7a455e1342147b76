"""Adjacency lists: each vertex with its neighbours.

networkx's readers are not used: they cut labels such as (0, 1) in two, though its writers write
them, and drop a weight that NumPy printed.
"""

import re
from collections.abc import Hashable, Sequence

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import NETWORKX_ADJLIST, option
from qwcircuits.formats.listing import Listing
from qwcircuits.formats.numbered_edges import parse_count
from qwcircuits.formats.numerals import parse_weights
from qwcircuits.formats.rows import SPACES, Table, split_table
from qwcircuits.formats.text import quote

Lists = Sequence[tuple[Hashable, Sequence[Hashable]]]

_COMMENT = re.compile(r"(?m)^[ \t]*(?:#|%|//).*")
_WITH_COLON = re.compile(r"(?m)^([^\s:]+) ?:[ \t]*[\[{]?(.*?)[\]}]?[ \t]*$")
_ONLY_NUMBERS = re.compile(r"[-0-9\s,;:>\[\]]*")
_SMALLEST = 4  # on fewer vertices, the rows of an edge list agree with each other by chance


def has_colons(table: Table) -> bool:
    """Whether each row starts with a vertex and a colon, as in `0: 1 4`."""
    return all(re.match(r"[^\s:]+ ?:(?:\s|$)", " ".join(row[:2])) for row in table.rows)


def parse_adjacency_list(text: str, header: bool | None, notes: list[str]) -> Listing:
    """Read lines of a vertex and then its neighbours."""
    body = _COMMENT.sub("", text)
    if _ONLY_NUMBERS.fullmatch(body):
        body = re.sub(r"->|[,;:\[\]]", " ", body)
    unquoted = re.sub(r'"[^"]*"|\([^()]*\)', "", body)
    delimiter = next((mark for mark in ";," if mark in unquoted), SPACES)
    if delimiter == SPACES and "\t" in unquoted and not _ONLY_NUMBERS.fullmatch(body):
        delimiter = "\t"
    if all(_WITH_COLON.match(line) for line in body.split("\n") if line.strip()):
        body = _WITH_COLON.sub(lambda m: m[1] + delimiter + m[2].replace("'", '"'), body)
    table = split_table(body, notes, delimiter=delimiter)
    if header:
        table.skip_first("a header")
    lists = by_first_cell([list(filter(None, row)) for row in table.rows])
    listed = {vertex for vertex, _ in lists}
    stranger = next((end for _, ends in lists for end in ends if end not in listed), None)
    if re.search(NETWORKX_ADJLIST, text) and (stranger or len(listed) < len(lists)):
        raise InputError(
            "networkx gives each vertex one line, and this list does not: it is cut short, or its "
            "labels hold spaces. Save the graph with nx.write_graphml."
        )
    if stranger:
        notes.append(f"Some neighbours, such as {quote(stranger)}, have no line of their own.")
    return list_neighbours(lists)


def parse_multiline_list(table: Table) -> Listing:
    """Read a line with a vertex and its degree, then a line for each neighbour and any weight."""
    lists, weights, index = [], [], 0
    lines: list[int] = []
    while index < len(table.rows):
        vertex, *rest = table.rows[index]
        degree = parse_count(" ".join(rest), table.lines[index])
        below = slice(index + 1, index + 1 + degree)
        rows = table.rows[below]
        if len(rows) < degree or any(len(row) > 2 for row in rows):
            raise InputError(
                f"Line {table.lines[index]} ({table.show(index)}) is not followed by that many "
                "neighbours. Check that the file is whole, and that no label holds a space."
            )
        lists.append((vertex, [row[0] for row in rows]))
        weights += [cell for row in rows for cell in row[1:]]
        lines += table.lines[below]
        index = below.stop
    listing = list_neighbours(lists)
    if weights and len(weights) < len(lines):
        raise InputError("Only some neighbours have a weight; check that no label holds a space.")
    listing.weights = parse_weights(weights, lines) if weights else None
    return listing


def list_neighbours(lists: Lists, directed: bool | None = None) -> Listing:
    return Listing(
        tails=[vertex for vertex, ends in lists for _ in ends],
        heads=[end for _, ends in lists for end in ends],
        directed=directed,
        unjoined=[vertex for vertex, ends in lists if not ends],
        read_as="an adjacency list",
    )


def by_first_cell(rows: list[list[str]]) -> Lists:
    return [(row[0], row[1:]) for row in rows]


def by_position(rows: list[list[str]]) -> Lists | None:
    """Take row i as the neighbours of vertex i, counting from 0 or else from 1, if all fit."""
    cells = {cell for row in rows for cell in row}
    for base in (0, 1):
        vertices = list(map(str, range(base, base + len(rows))))
        if cells.issubset(vertices):
            return list(zip(vertices, rows, strict=True))
    return None


def unmarked_lists(rows: list[list[str]], *, bracketed: bool = False) -> Listing | None:
    """Read rows as neighbours if they name each other in turn, which is no accident."""
    if len(rows) < _SMALLEST:
        return None
    if _are_mutual(lists := _by_position_if_likely(rows)):
        if set(map(len, rows)) == {2}:
            other = option("format", "adjlist") if bracketed else "start each row with its vertex"
            raise InputError(
                "The rows may be edges, or the two neighbours of each vertex in turn. Give "
                f"{option('format', 'edgelist')}, or {other}."
            )
        return list_neighbours(lists)
    if _is_named_back(rows) and any(len(row) > 2 for row in rows):
        lists = by_first_cell(rows)
        if len(dict(lists)) == len(lists) and _are_mutual(lists):
            return list_neighbours(lists)
    return None


def _by_position_if_likely(rows: list[list[str]]) -> Lists:
    """The first row settles it for most edge lists, which saves a pass over a large one."""
    for base in (0, 1):
        places = [int(cell) - base for cell in rows[0] if cell.isdecimal() and len(cell) < 20]
        if len(places) == len(rows[0]) and all(
            0 < place < len(rows) and str(base) in rows[place] for place in places
        ):
            return by_position(rows) or []
    return []


def _is_named_back(rows: list[list[str]]) -> bool:
    """Whether the first row's first neighbour, if any, has a row that names it in turn."""
    first = rows[0]
    return all(rows) and (len(first) < 2 or any(r[0] == first[1] and first[0] in r for r in rows))


def _are_mutual(lists: Lists) -> bool:
    arcs = [(vertex, end) for vertex, ends in lists for end in ends]
    distinct = set(arcs)
    return 0 < len(arcs) == len(distinct) and all(u != v and (v, u) in distinct for u, v in arcs)
