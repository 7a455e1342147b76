"""What DIMACS, Pajek and Matrix Market share: lines of words, and vertices numbered from 1."""

from array import array
from collections.abc import Iterator

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.listing import Listing
from qwcircuits.formats.numerals import parse_weights
from qwcircuits.formats.text import quote

_LONGEST_COUNT = 99
_STRETCH = 1 << 16  # characters


def lines_of_words(text: str, comments: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and words, unless it is blank or starts with one of `comments`."""
    for number, line in enumerate(_lines(text), 1):
        words = line.split()
        if words and words[0][0] not in comments:
            yield number, words


def _lines(text: str) -> Iterator[str]:
    """Split a stretch at a time, so that each reuses the memory of the last."""
    start = 0
    while (end := text.find("\n", start + _STRETCH)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def parse_count(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit()) or len(word) > _LONGEST_COUNT:
        raise InputError(f"Line {line}: found {quote(word)}; expected a whole number, 0 or more.")
    return int(word)


class NumberedEdges:
    """Collects edges between the vertices 1 to `order`, with the line of each."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.tails, self.heads, self.lines = array("q"), array("q"), array("q")
        self.weights: list[str | None] = []

    def vertex(self, word: str, line: int) -> int:
        vertex = parse_count(word, line)
        if not 1 <= vertex <= self.order:
            raise InputError(
                f"Line {line}: there is no vertex {vertex}; the header gives the vertices 1 to "
                f"{self.order}. Correct one of them."
            )
        return vertex

    def add(self, words: list[str], line: int) -> None:
        """Add the edge with these two ends and, if there is a third word, that weight."""
        if len(words) < 2:
            raise InputError(f"Line {line}: an edge has two ends; give both.")
        self.tails.append(self.vertex(words[0], line))
        self.heads.append(self.vertex(words[1], line))
        self.weights.append(words[2] if len(words) > 2 else None)
        self.lines.append(line)

    def listing(self, directed: bool) -> Listing:
        weights = None
        if any(self.weights):
            weights = parse_weights([weight or "1" for weight in self.weights], self.lines)
        tails, heads = np.array([self.tails, self.heads], np.int64) - 1
        return Listing(range(1, self.order + 1), tails, heads, weights, directed)
