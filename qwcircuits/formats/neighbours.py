"""Adjacency lists: each vertex with its neighbours.

networkx's readers are not used: they cut labels such as (0, 1) in two, though its writers write
them, and drop a weight that NumPy printed.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, islice

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import NETWORKX_ADJLIST, option
from qwcircuits.formats.listing import Listing, anchors_among
from qwcircuits.formats.numbered_edges import parse_count
from qwcircuits.formats.numbering import number_labels
from qwcircuits.formats.numerals import parse_weights
from qwcircuits.formats.rows import SPACES, Table, split_table
from qwcircuits.formats.text import quote

_COMMENT = re.compile(r"(?m)^[ \t]*(?:#|%|//).*")
_WITH_COLON = re.compile(r"(?m)^([^\s:]+) ?:[ \t]*[\[{]?(.*?)[\]}]?[ \t]*$")
_ONLY_NUMBERS = re.compile(r"[-0-9\s,;:>\[\]]*")
_SMALLEST = 4  # on fewer vertices, the rows of an edge list agree with each other by chance


class Lists:
    """The neighbours of each of `vertices`. `strangers` are those with no list of their own."""

    def __init__(self, vertices: Sequence[Hashable], rows: Sequence[Sequence[Hashable]]) -> None:
        labels, places = number_labels(cells := [*vertices, *chain.from_iterable(rows)])
        starts, heads = np.split(places, [len(vertices)])
        listed = int(starts.max(initial=-1)) + 1
        self.strangers, self.has_repeats = labels[listed:], listed < len(vertices)
        tails = starts.repeat(list(map(len, rows)))
        self.listing = Listing(labels, tails, heads, declared=False, read_as="an adjacency list")
        self.listing.anchors = anchors_among(cells)

    @property
    def has_loops(self) -> bool:
        return bool(np.any(self.listing.tails == self.listing.heads))

    @property
    def are_mutual(self) -> bool:
        """Whether each vertex has one list, and is named once by every vertex that it names."""
        arcs = np.sort(self.listing.arcs())
        if self.has_repeats or self.has_loops or np.any(arcs[1:] == arcs[:-1]):
            return False
        return len(arcs) > 0 and np.array_equal(arcs, np.sort(self.listing.reverse(arcs)))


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
    lists = _by_first_cell([row if all(row) else list(filter(None, row)) for row in table.rows])
    if re.match(NETWORKX_ADJLIST, text) and (lists.strangers or lists.has_repeats):
        raise InputError(
            "networkx gives each vertex one line, and this list does not: it is cut short, or its "
            "labels hold spaces. Save the graph with nx.write_graphml."
        )
    for stranger in lists.strangers[:1]:
        notes.append(f"Some neighbours, such as {quote(stranger)}, have no line of their own.")
    return lists.listing


def parse_multiline_list(table: Table) -> Listing:
    """Read a line with a vertex and its degree, then a line for each neighbour and any weight."""
    vertices, neighbours, weights, index = [], [], [], 0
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
        vertices.append(vertex)
        neighbours.append([row[0] for row in rows])
        weights += [cell for row in rows for cell in row[1:]]
        lines += table.lines[below]
        index = below.stop
    listing = Lists(vertices, neighbours).listing
    if weights and len(weights) < len(lines):
        raise InputError("Only some neighbours have a weight; check that no label holds a space.")
    listing.weights = parse_weights(weights, lines) if weights else None
    return listing


def by_position(rows: list[list[str]]) -> Lists | None:
    """Take row i as the neighbours of vertex i, counting from 0 or else from 1, if all fit."""
    for base in (0, 1):
        lists = Lists(list(map(str, range(base, base + len(rows)))), rows)
        if not lists.strangers:
            return lists
    return None


def unmarked_lists(rows: list[list[str]], *, bracketed: bool = False) -> Listing | None:
    """Read rows as neighbours if they name each other in turn, which is no accident."""
    if len(rows) < _SMALLEST:
        return None
    if rows[0] == ["", *map(str, range(len(rows[0]) - 1))]:
        # pandas numbers the columns, pads short lists, and writes the columns with gaps as floats.
        named = (_pandas_row(row) for row in islice(rows, 1, None))
        if not _is_named_back(next(named), named):
            return None
        padded = _by_first_cell(list(map(_pandas_row, rows[1:])))
        return padded.listing if padded.are_mutual and len(rows) > _SMALLEST else None
    if _may_go_by_position(rows) and (lists := by_position(rows)) and lists.are_mutual:
        if set(map(len, rows)) == {2}:
            other = option("format", "adjlist") if bracketed else "start each row with its vertex"
            raise InputError(
                "The rows may be edges, or the two neighbours of each vertex in turn. Give "
                f"{option('format', 'edgelist')}, or {other}."
            )
        return lists.listing
    if all(rows) and _is_named_back(rows[0], rows) and any(len(row) > 2 for row in rows):
        lists = _by_first_cell(rows)
        if lists.are_mutual:
            return lists.listing
    return None


def _by_first_cell(rows: list[list[str]]) -> Lists:
    return Lists([row[0] for row in rows], [row[1:] for row in rows])


def _may_go_by_position(rows: list[list[str]]) -> bool:
    """The first row settles it for most edge lists, which saves a pass over a large one."""
    for base in (0, 1):
        places = [int(cell) - base for cell in rows[0] if cell.isdecimal() and len(cell) < 20]
        if len(places) == len(rows[0]) and all(
            0 < place < len(rows) and str(base) in rows[place] for place in places
        ):
            return True
    return False


def _pandas_row(row: list[str]) -> list[str]:
    return [cell.removesuffix(".0") for cell in row if cell]


def _is_named_back(first: list[str], rows: Iterable[list[str]]) -> bool:
    """Whether the first row's first neighbour, if any, has a row that names it in turn."""
    return len(first) < 2 or any(row[0] == first[1] and first[0] in row for row in rows)
