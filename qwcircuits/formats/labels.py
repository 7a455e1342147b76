"""Labels as files write them and as users type them."""

import difflib
import re
from collections.abc import Hashable, Sequence
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from qwcircuits.errors import InputError
from qwcircuits.formats.numerals import parse_integer
from qwcircuits.formats.text import clean_text, quote

if TYPE_CHECKING:
    import networkx as nx

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}")
_BINARY = re.compile(r"0[bB][01]{1,3000}")
_ZERO_PADDED = re.compile(r"-?0[0-9]{1,999}")
_DIGITS = re.compile(r"0*([0-9]{1,1000000})")  # the bound keeps a length within `chr`
_LABELS_SHOWN = 6
_LABELS_COMPARED = 10_000


def is_plain_integer(text: str) -> bool:
    """Whether `text` is an integer as Python prints it, so `007` and `+7` are not."""
    return _PLAIN_INTEGER.fullmatch(text) is not None


def whole_labels(labels: Sequence[str]) -> list[str] | None:
    """The labels as plain integers, if all are whole numbers and some are written as floats.

    >>> whole_labels(["1", "1.0", "2.00e+00"]), whole_labels(["1.0", "1.1"])
    (['1', '1', '2'], None)
    """
    if not any("." in label for label in labels):
        return None
    numbers = list(takewhile(lambda number: number is not None, map(parse_integer, labels)))
    return list(map(str, numbers)) if len(numbers) == len(labels) else None


def binary_number(text: str) -> int | None:
    """The number that `text` spells as in `0b0011`, or None."""
    return int(text, 2) if _BINARY.fullmatch(text) else None


def refuse_leading_zeros(text: str, what: str) -> None:
    """A vertex or an item such as `0011` may be meant in binary or in decimal."""
    if _ZERO_PADDED.fullmatch(text):
        ways = f"{int(text)} for the decimal number"
        if (binary := binary_number(f"0b{text}")) is not None:
            ways = f"0b{text} for the bit string, which is {binary}, or {ways}"
        raise InputError(f"{what} is {quote(text)}, with leading zeros; write {ways}.")


def natural_order(name: str) -> str:
    """A sort key that compares runs of digits by value, by putting its length before each.

    >>> sorted(["x10", "y", "x2", "x"], key=natural_order)
    ['x', 'x2', 'x10', 'y']
    """
    return _DIGITS.sub(lambda run: f"\0{chr(len(run[1]))}{run[1]}", name) + "\0\0" + name


def parse_label(text: str, graph: "nx.Graph") -> Hashable:
    """Return the vertex of a networkx graph that `text` names.

    That is the vertex with this label or, failing that, the only one with this "label" or "name"
    attribute. A tuple may be typed without its brackets, and a whole number in binary.
    """
    typed = clean_text(text).strip()
    for label in (text, typed, typed.strip("\"'")):
        if label in graph:
            return label
        if is_plain_integer(label) and int(label) in graph:
            return int(label)
    bare = _without_brackets(typed)
    matches = [vertex for vertex in graph if _without_brackets(str(vertex)) == bare] or [
        vertex
        for vertex, attributes in graph.nodes(data=True)
        if any(str(attributes[key]) == typed for key in ("label", "name") if key in attributes)
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{quote(text)} fits {len(matches)} vertices; give one of their labels: "
            f"{', '.join(map(quote, matches[:_LABELS_SHOWN]))}."
        )
    if (number := binary_number(typed)) is not None and number in graph:
        return number
    if "." in typed and (number := parse_integer(typed)) is not None and number in graph:
        return number
    if all(isinstance(vertex, int) for vertex in graph):
        refuse_leading_zeros(typed, "The vertex")
    labels = [str(vertex) for vertex in islice(graph, _LABELS_COMPARED)]
    close = [label for label in labels if label.casefold() == typed.casefold()]
    parts = [part.strip() for part in typed.split(",")]
    is_several = len(parts) > 1 and set(parts) <= set(labels)
    if not close and not is_several and not is_plain_integer(typed):
        close = difflib.get_close_matches(typed, labels, n=1)
    shown = ", ".join(map(quote, islice(graph, _LABELS_SHOWN)))
    if len(graph) > _LABELS_SHOWN:
        shown += f" … {quote(list(graph)[-1])}"
    raise InputError(
        f"The graph has no vertex {quote(text)}; give one of its labels: {shown}."
        + (f" Did you mean {quote(close[0])}?" if close else "")
        + (" For several vertices, repeat the option." if is_several else "")
    )


def _without_brackets(label: str) -> str:
    if "," not in label:
        return label
    return ",".join(part.strip(" '\"") for part in label.strip("()[]").split(","))
