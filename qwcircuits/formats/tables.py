"""Writing tables that are safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

from qwcircuits.formats.atomic import write_atomically
from qwcircuits.formats.text import FilePath

_FORMULA_START = re.compile(r"[\t\r\n]|\s*[-+=@]")
_SIGNED_NUMBER = re.compile(r"[-+][0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")


def write_csv(path: FilePath, rows: Iterable[Mapping[str, Any]] | Iterable[Iterable[Any]]) -> None:
    """Write rows as CSV in UTF-8, atomically.

    Rows are sequences, or mappings whose keys become a header row. None is an empty cell. Text
    that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    table: list[Any] = list(rows)
    if table and isinstance(table[0], Mapping):
        columns = list(dict.fromkeys(key for row in table for key in row))
        table = [columns, *([row.get(column) for column in columns] for row in table)]
    content = io.StringIO()
    csv.writer(content).writerows(map(_cell, row) for row in table)
    write_atomically(path, content.getvalue())


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, Number) or _SIGNED_NUMBER.fullmatch(text):
        return text
    return f"'{text}" if _FORMULA_START.match(text) else text
