"""Which columns of an edge list hold the ends: by the user's choice, their names or their cells."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from operator import eq

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.labels import is_plain_integer, whole_labels
from qwcircuits.formats.listing import list_ends
from qwcircuits.formats.numbering import number_labels
from qwcircuits.formats.numerals import is_decimal
from qwcircuits.formats.text import counted, quote

Choice = tuple[int | str, ...]

# Column names, in lower case and without spaces or punctuation.
_NODE = "(?:node|vertex)?(?:id|name|label)?"
TAIL = re.compile(rf"{_NODE}(?:source|src|from|tail|start|origin){_NODE}|u|(?:node|vertex|id)[1a]")
HEAD = re.compile(
    rf"{_NODE}(?:target|tgt|dst|dest|destination|to|head|end){_NODE}|v|(?:node|vertex|id)[2b]"
)
_OTHER_ENDS = ("subject", "object"), ("home", "away")  # ends only if both are there
WEIGHT = re.compile(r"(?:edge)?weights?|w")
NO_WEIGHT = re.compile(r"(?:edge)?(?:id|key|index|label|type|kind|season|year|date|time|timestamp)")
BOOKKEEPING = re.compile(r"(?:edge|link|row)(?:id|index|no|number)?|unnamed0|(?:edge)?weights?")
ID = re.compile(r"id|index|idx|no|nr|key")
TIME = re.compile(r"(?:date)?time|date|timestamp|ts|year")
_QUANTITY = re.compile(
    r"w|value|count|cost|dist(?:ance)?|length|capacity|score|rating|amount|strength|prob(?:ability)?"
)
_PAIRED_ENDINGS = ("12", "ab", "ij", "uv", "xy")
# A date, a time of day, or the seconds or milliseconds since 1970 of a year from 2001 to 2033.
_MOMENT = re.compile(
    r"(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ]\d{4}"
    r"|[A-Z][a-z]{2,8} \d\d?, \d{4})(?:[ T]\d.*)?|\d\d?:\d\d(?::[\d.]+)?"
    r"|1\d{9}(?:\d{3}|\.\d+)?"
)
_FEWEST_ROWS = 3  # fewer count up by chance
_MANY_ROWS = 10  # from here, weights seldom match the labels by chance
_LOOPS_ALLOWED = 0.05  # a network has few loops, if any
_MUCH_IN_COMMON = 0.25  # the two ends of a network share more labels, and weights and ends fewer


class Column:
    """The cells of a column, with what they and its name say about it."""

    def __init__(self, index: int, name: str, cells: list[str]) -> None:
        self.index, self.name, self.cells = index, name, cells
        self._common: dict[int, int] = {}

    def __str__(self) -> str:
        return f"{self.index + 1} ({quote(self.name)})" if self.name else str(self.index + 1)

    def is_called(self, *patterns: re.Pattern[str]) -> bool:
        return any(is_called(self.name, pattern) for pattern in patterns)

    @cached_property
    def labels(self) -> list[str]:
        """The cells, with 2.0 as 2 if all are whole numbers."""
        first = next((cell for cell in self.cells if "." in cell), None)
        if first and whole_labels([first]):
            written, places = number_labels(self.cells)
            if whole := whole_labels(written):
                return np.array(whole, object).take(places).tolist()
        return self.cells

    @cached_property
    def distinct(self) -> list[str]:
        return number_labels(self.labels)[0]

    @cached_property
    def holds_integers(self) -> bool:
        return all(map(is_plain_integer, self.labels))

    @cached_property
    def holds_numbers(self) -> bool:
        return all(map(is_decimal, filter(None, self.labels)))

    @cached_property
    def holds_times(self) -> bool:
        return all(map(is_time, self.cells))

    @property
    def may_hold_vertices(self) -> bool:
        if self.is_called(WEIGHT, TIME, _QUANTITY) or "" in self.cells:
            return False
        return self.holds_integers or not (self.holds_numbers or self.holds_times)

    @cached_property
    def counts_rows(self) -> bool:
        return self.labels[0] in ("0", "1") and self.counts_up

    @cached_property
    def counts_up(self) -> bool:
        """Whether it is the first column, and runs like 0, 1, 2 or e1, e2, e3."""
        stem, start = self.labels[0][:-1], self.labels[0][-1:]
        return (
            self.index == 0
            and len(self.labels) >= _FEWEST_ROWS
            and start in ("0", "1")
            and all(label == f"{stem}{row}" for row, label in enumerate(self.labels, int(start)))
        )

    def common(self, other: "Column") -> int:
        """The number of labels that are in both columns."""
        if other.index not in self._common:
            both = [*self.distinct, *other.distinct]
            self._common[other.index] = len(both) - len(number_labels(both)[0])
        return self._common[other.index]

    def shares(self, other: "Column") -> float:
        """The part of the two columns' labels that is in both."""
        common = self.common(other)
        return common / (len(self.distinct) + len(other.distinct) - common)

    def loops(self, other: "Column") -> int:
        return sum(map(eq, self.labels, other.labels))

    def joins(self, other: "Column") -> bool:
        """Whether the two columns look like the ends of the edges of one network."""
        return (
            self.may_hold_vertices
            and other.may_hold_vertices
            and self.shares(other) > 0
            and self.loops(other) <= _LOOPS_ALLOWED * len(self.cells)
        )

    def leads_on_to(self, other: "Column") -> bool:
        """Whether each edge starts where the last one ended, as in a path or a cycle."""
        return self.labels[1:] == other.labels[:-1] or self.labels[:-1] == other.labels[1:]


def is_called(name: str, pattern: re.Pattern[str]) -> bool:
    return pattern.fullmatch(_plain(name)) is not None


def is_time(cell: str) -> bool:
    return _MOMENT.fullmatch(cell) is not None


def names_edge_columns(row: Sequence[str]) -> bool:
    """Whether a row has names such as "source" and "target"."""
    return all(any(is_called(name, end) for name in row) for end in (TAIL, HEAD))


def are_paired(first: str, second: str) -> bool:
    """Whether two names differ only as gene1 and gene2 do, or from_city and to_city."""
    first, second = _plain(first), _plain(second)
    if first[:-1] == second[:-1]:
        return first[-1:] + second[-1:] in _PAIRED_ENDINGS and not first.isdigit()
    return any(
        first.startswith(tail) and second == head + first.removeprefix(tail)
        for tail, head in (("from", "to"), ("source", "target"))
    )


def check_choice(columns: object) -> Choice:
    """Check `columns` as a user gives it: a sequence, or text such as "2,3" or "from,to"."""
    given = columns
    if isinstance(given, str):
        parts = [part.strip() for part in given.split(",")]
        given = [int(part) if is_plain_integer(part) else part for part in parts]
    if (
        not isinstance(given, Sequence)
        or len(given) not in (2, 3)
        or any(isinstance(each, bool) or not isinstance(each, str | Integral) for each in given)
        or any(each == "" if isinstance(each, str) else each < 1 for each in given)
    ):
        raise InputError(
            f"columns is {quote(columns)}; give the tail, the head and any weight, by name or by "
            f"number counting from 1, as in {option('columns', (2, 3))}."
        )
    return tuple(each if isinstance(each, str) else int(each) for each in given)


def chosen_columns(choice: Choice, columns: list[Column]) -> list[Column]:
    chosen = []
    for each in choice:
        if isinstance(each, int):
            found = columns[each - 1 : each]
        else:
            found = [column for column in columns if column.name == each] or [
                column for column in columns if column.name.casefold() == each.casefold()
            ]
        if len(found) != 1:
            names = [column.name for column in columns]
            raise InputError(
                f"{'Several columns are' if found else 'No column is'} "
                f"{'number' if isinstance(each, int) else 'called'} {quote(each)}. The table has "
                f"{counted(len(columns), 'column')}{f', {quote(names)}' * any(names)}."
            )
        if found[0] in chosen:
            raise InputError(f"columns names column {found[0]} twice; give different ones.")
        chosen += found
    return chosen


def find_ends(columns: list[Column]) -> tuple[Column, Column]:
    """The columns of the tails and the heads. Two likely pairs are refused."""
    tail, head = (next((c for c in columns if c.is_called(end)), None) for end in (TAIL, HEAD))
    if tail and head and tail is not head:
        return tail, head
    by_name = {_plain(column.name): column for column in columns}
    for one, other in _OTHER_ENDS:
        if one in by_name and other in by_name:
            return by_name[one], by_name[other]
    named = any(column.name for column in columns)
    free = [c for c in columns if not named or (_plain(c.name) and not c.is_called(BOOKKEEPING))]
    first, second, *rest = free if len(free) > 1 else columns
    if not rest:
        return first, second
    third = rest[0]
    is_clock = first.is_called(TIME) or (first.holds_times and not first.shares(second))
    is_id = first.is_called(ID) and (first.counts_rows or len(first.distinct) == len(first.cells))
    if (is_clock or is_id or first.counts_rows) and are_paired(second.name, third.name):
        return second, third
    if not named and third.labels is not third.cells and second.labels is second.cells:
        return first, second  # weights are written 2.0, and vertices 2

    rival = next((pair for pair in pairwise([second, *rest]) if Column.joins(*pair)), None)
    if rival and (is_clock or not first.shares(second)):
        is_plain = rival[0] is second and (is_id or not second.holds_numbers)
        if is_clock or is_plain:
            return rival
        if len(first.distinct) > 1 and Column.shares(*rival) >= _MUCH_IN_COMMON:
            raise _unclear(f"no label of column {first} is in the next one", *rival, first, second)
    if is_clock and third.may_hold_vertices:
        raise _unclear(f"column {first} looks like times", second, third, first, second)
    counts = first.counts_rows or (
        first.counts_up and not first.holds_integers and second.holds_integers
    )
    if (is_id or counts) and _may_number_the_rows(first, second, third, is_id):
        raise _unclear(f"column {first} may number the rows", second, third, first, second)
    if rival == (second, third) and _joins_better(first, second, third):
        raise _unclear(f"column {first} may hold ids or times", second, third, first, second)
    if not (second.holds_integers or second.shares(first) or second.shares(third)):
        if first.joins(third) and len(second.distinct) == 1:  # a relation, as in "a likes b"
            return first, third
        if first.joins(third) and first.shares(third) >= _MUCH_IN_COMMON:
            raise _unclear(f"column {second} may describe the edge", first, third, first, second)
    return first, second


def _may_number_the_rows(first: Column, second: Column, third: Column, is_id: bool) -> bool:
    """A path, a cycle or a tree may list one weighted edge for each vertex, and so count up too."""
    if not third.may_hold_vertices:
        return False
    if not is_id and (len(third.distinct) == 1 or second.holds_integers != third.holds_integers):
        return False
    is_foreign = second.holds_integers != first.holds_integers
    is_foreign |= is_id and not first.common(second)
    if is_foreign or first.loops(second) or len(second.distinct) > first.common(second) + 1:
        return is_id or second.joins(third) or len(second.distinct) < len(second.cells)
    if not second.joins(third):
        return False
    if first.leads_on_to(second):
        is_reshuffled = first.shares(third) == 1 and not first.loops(third)
        return second.leads_on_to(third) or is_reshuffled
    return _has_no_repeats(second, third) and second.shares(third) >= _MUCH_IN_COMMON


def _has_no_repeats(tail: Column, head: Column) -> bool:
    return list_ends(tail.labels, head.labels).count_pairs() == len(tail.cells)


def _joins_better(first: Column, second: Column, third: Column) -> bool:
    ours, theirs, rows = first.shares(second), second.shares(third), len(first.cells)
    if first.loops(second) > second.loops(third) and theirs >= ours:
        return True
    may_be_shuffled_index = len(first.distinct) == rows >= _MANY_ROWS and first.holds_integers
    if may_be_shuffled_index and theirs >= 2 * _MUCH_IN_COMMON and _has_no_repeats(second, third):
        return True
    is_varied = rows >= _MANY_ROWS and 4 * len(first.distinct) > rows
    return is_varied and theirs >= max(3 * ours, _MUCH_IN_COMMON)


def _unclear(reason: str, tail: Column, head: Column, first: Column, second: Column) -> InputError:
    numbers = [column.index + 1 for column in (tail, head, first, second)]
    return InputError(
        f"It is unclear which columns hold the ends of the edges: {reason}. Give "
        f"{option('columns', tuple(numbers[:2]))} or {option('columns', tuple(numbers[2:]))}, with "
        f"a third number for any weights, or {option('format', 'adjlist')} for lists of neighbours."
    )


def _plain(name: str) -> str:
    return re.sub(r"\(.*|\[.*|[\W_]", "", name.lower())
