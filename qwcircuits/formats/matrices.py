"""Square matrices and vectors, real or complex: coins, states and transition matrices."""

import re
from dataclasses import dataclass
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.formats.numerals import is_decimal, parse_number, parse_numbers
from qwcircuits.formats.rows import SPACES, Table, is_numeric, split_table
from qwcircuits.formats.text import (
    FilePath,
    clean_text,
    counted,
    looks_like_json,
    naming,
    parse_json,
    quote,
    read_text,
)

_FEWEST_NUMBERED = 4  # fewer rows are no wider than an edge list


@dataclass(frozen=True)
class Square:
    """The entries of a square table, row by row, with the line of each and any labels."""

    size: int
    cells: list[str]
    lines: list[int]
    labels: list[str] | None


def read_matrix(path: FilePath, *, notes: list[str] | None = None) -> list[list[complex]]:
    """Read a square matrix from text, CSV or JSON, as rows. Real entries are floats.

    Titles and labels are skipped, and sentences that say so are added to `notes`.
    """
    notes = [] if notes is None else notes
    text = read_text(path, notes=notes)
    with naming(path):
        if looks_like_json(text):
            return _matrix_from_json(parse_json(text))
        table = split_table(text, notes)
        table.skip_titles()
        square = labelled_square(table) or plain_square(table)
        entries = parse_numbers(square.cells, square.lines, decimal_comma=table.decimal_comma)
    return [entries[start : start + square.size] for start in range(0, len(entries), square.size)]


def parse_vector(text: str) -> list[complex]:
    """Parse numbers separated by commas, semicolons or spaces. Real ones are floats.

    >>> parse_vector("1/2, 0.5+0.5i, 1j")
    [0.5, (0.5+0.5j), 1j]
    """
    text = clean_text(text).strip()
    if text[:1] + text[-1:] == "[]" or re.fullmatch(r"\([^()]*\)", text):
        text = text[1:-1].strip()
    separator = next((mark for mark in ";," if mark in text), None)
    cells = text.removesuffix(separator or "").split(separator)
    if not cells:
        raise InputError("The vector is empty; give numbers such as 1,1j.")
    return [
        _entry(cell.strip().strip('"'), f"Entry {index} of {quote(text)}")
        for index, cell in enumerate(cells, 1)
    ]


def labelled_square(table: Table) -> Square | None:
    """Take `table` as a matrix whose rows and columns have the same labels, if it is one."""
    header, size = table.rows[0], len(table.rows) - 1
    corner = header[: len(header) - size]  # R leaves the corner out
    if len(header) - size not in (0, 1) or any(map(is_decimal, corner)) or size < 2:
        return None
    body, columns = table.rows[1:], header[len(corner) :]
    labels = [row[0] for row in body]
    if sorted(labels) != sorted(columns) or any(len(row) != size + 1 for row in body):
        return None
    if len(set(labels)) < size:
        return None
    table.skip_first("the labels of a matrix")
    place = {label: index for index, label in enumerate(columns, 1)}
    cells = [row[place[label]] for row in body for label in labels]
    if empty := cells.count(""):
        table.notes.append(f"Read {counted(empty, 'empty cell')} as 0.")
    return Square(size, [cell or "0" for cell in cells], _line_of_each_cell(table), labels)


def plain_square(table: Table, *, header: bool | None = None) -> Square:
    """Take `table` as a matrix with labels on one side at most."""
    labels = None
    if header or (header is None and has_column_labels(table)):
        labels = table.skip_first("a header")
    if not table.rows:
        raise InputError("The matrix has a header and no rows; check that the file is whole.")
    table.require_width(len(table.rows[0]))
    size, rows = len(table.rows), table.rows
    if len(rows[0]) == size + 1 and (header or has_row_labels(rows)):
        if labels is not None:
            table.notes.append("The labels of rows and columns differ; both were kept in order.")
        labels, rows = [row[0] for row in rows], [row[1:] for row in rows]
    if len(rows[0]) != size or (labels is not None and len(labels) != size):
        hint = " Write complex numbers without spaces." if table.delimiter == SPACES else ""
        raise InputError(
            f"The table has {counted(size, 'row')} of {counted(len(rows[0]), 'column')}"
            f"{f' under {len(labels)} labels' if labels else ''}; give a square matrix.{hint}"
        )
    return Square(size, [cell for row in rows for cell in row], _line_of_each_cell(table), labels)


def has_row_labels(rows: list[list[str]]) -> bool:
    """Whether a square follows a first column of words, or of numbers beside a zero diagonal."""
    if len(rows[0]) != len(rows) + 1:
        return False
    labels = [row[0] for row in rows]
    if not any(map(is_decimal, labels)):
        return not any(is_numeric([label]) and not label.isalpha() for label in labels)
    diagonal = (parse_number("".join(row[i : i + 1])) for i, row in enumerate(rows, 1))
    is_distinct = len(set(labels)) == len(rows) >= _FEWEST_NUMBERED
    return is_distinct and all(map(str.isdecimal, labels)) and all(x == 0 for x in diagonal)


def has_column_labels(table: Table) -> bool:
    """Whether the first row is words, or numbers the columns of a square as pandas does."""
    first, size = table.rows[0], len(table.rows) - 1
    numbered = len(first) == size and any(
        first == [str(column) for column in range(base, base + size)] for base in (0, 1)
    )
    return size > 0 and (numbered or (not any(map(is_decimal, first)) and not is_numeric(first)))


def _line_of_each_cell(table: Table) -> list[int]:
    return [line for line in table.lines for _ in table.rows]


def _matrix_from_json(document: Any) -> list[list[complex]]:
    if isinstance(document, dict) and len(document) == 1:
        (document,) = document.values()
    if not (document and isinstance(document, list)) or not all(
        isinstance(row, list) and len(row) == len(document) for row in document
    ):
        raise InputError(
            f"The JSON is {quote(document)}; give a square matrix such as [[0, 1], [1, 0]]."
        )
    return [
        [_entry(entry, f"Row {i}, column {j}") for j, entry in enumerate(row, 1)]
        for i, row in enumerate(document, 1)
    ]


def _entry(entry: Any, place: str) -> complex:
    """Convert a number, its text, a [real, imaginary] pair or an object with those parts."""
    parts = entry
    if isinstance(entry, dict):
        for real, imaginary in (("re", "im"), ("real", "imag")):
            if entry.keys() == {real, imaginary}:
                parts = [entry[real], entry[imaginary]]
    value = None
    if isinstance(parts, list) and len(parts) == 2 and {*map(type, parts)} <= {int, float}:
        value = parse_number(f"{parts[0]}{parts[1]:+}j")
    elif isinstance(entry, str | int | float):
        value = parse_number(str(entry))
    if value is None:
        raise InputError(
            f"{place} is {quote(entry)}; give a finite number such as 0.5, 1/2, 0.5+0.5i or "
            "1/sqrt(2)."
        )
    return value
