"""Lists of integers or of strings, from text, CSV, JSON or printed Python."""

import re
import unicodedata
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import suffix_of
from qwcircuits.formats.numerals import is_decimal, is_missing, parse_integer
from qwcircuits.formats.printed import parse_document
from qwcircuits.formats.rows import SPACES, Table, split_table
from qwcircuits.formats.text import (
    FilePath,
    clean_text,
    counted,
    naming,
    open_brackets,
    quote,
    read_text,
)

Values = list[int] | list[str]

_VALUE_COLUMN = re.compile(r"(?i)(value|item|element|number|name|word|string|label)s?|data|list")
_INDEX_COLUMN = re.compile(r"(?i)|index|idx|i|id|row|position|unnamed: 0")
# R prints the position of the first value on each line.
_R_POSITION = re.compile(r"(?m)^ *\[[0-9]+\] ")
_R_VECTOR = re.compile(r"\s*\[1\] +[^\s\[#]")
_R_COLUMN = re.compile(r'"x"(?:\n"(?!x")[^"\n]*")+\s*')  # R calls any vector x
_TYPE = re.compile(r"\bdtype: |^Categories \(")  # under a printed Series
_NARROWEST_WRAPPED_LIST = 4
_LONGEST_TITLE = 5
_SHORTEST_SUM = 4  # of three values, one is often the sum of the others


def read_values(
    path: FilePath, *, header: bool | None = None, notes: list[str] | None = None
) -> Values:
    """Read a list from a file: one value on each line, rows of values, or a JSON array.

    `header` says whether the first row names the column; by default it is detected. Sentences
    on whatever was skipped are added to `notes`.
    """
    notes = [] if notes is None else notes
    text = read_text(path, notes=notes)
    with naming(path):
        values = _parse(text, header, notes)
    first, is_sheet = values[0], suffix_of(path) in ("csv", "tsv")
    is_alone = isinstance(first, str) and first not in values[1:] and len(values) > 1
    if header is None and is_sheet and is_alone and text.partition("\n")[0].strip('"') == first:
        notes.append(
            f"Line 1 ({quote(first)}) was taken as a value. If it is a header, make it 'value'."
        )
    return values


def parse_values(text: str, *, notes: list[str] | None = None) -> Values:
    """Parse a list. The values are integers if all of them are, and strings otherwise.

    >>> parse_values("25, -27, 25"), parse_values("ant bee 7")
    ([25, -27, 25], ['ant', 'bee', '7'])
    """
    return _parse(clean_text(text), None, [] if notes is None else notes)


def _parse(text: str, header: bool | None, notes: list[str]) -> Values:
    if _R_VECTOR.match(text):
        text = " ".join(_R_POSITION.sub("", text).split("\n"))
    document = parse_document(text)
    is_pairs = isinstance(document, list) and document and isinstance(document[0], tuple)
    if document is not None and not (is_pairs and text.lstrip().startswith("(")):
        return _from_document(document)
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith(("#", "`"))]
    delimiter = None
    if len(lines) == 1:  # on a single line, commas are never decimal
        unquoted = re.sub(r'"[^"]*"', "", lines[0])
        delimiter = next((mark for mark in ";,\t" if mark in unquoted), SPACES)
    table = split_table(text, notes, delimiter=delimiter, multiline=True)
    if header is None and _R_COLUMN.fullmatch(text):
        header = True
    if len(table.rows) > 1 or header:
        _keep_values(table, header)
    return _convert(table)


def _convert(table: Table) -> Values:
    cells = [cell for row in table.rows for cell in row]
    if not cells:
        raise InputError("The list is empty; give values such as 25,27,25.")
    if open_brackets(cells[0]) > 0 > open_brackets(cells[-1]):
        raise InputError(
            f"The list runs from {quote(cells[0])} to {quote(cells[-1])}, with half a pair of "
            "brackets at each end. Leave only the values, or give them as JSON."
        )
    integers = list(map(parse_integer, cells))
    if None not in integers:
        return [integer for integer in integers if integer is not None]
    others = [index for index, integer in enumerate(integers) if integer is None]
    # As text, 1.5 would differ from 1.50, and two missing numbers would be a collision.
    words = " ".join(cells).split()
    numbers = any(map(is_decimal, words)) and all(is_decimal(w) or is_missing(w) for w in words)
    for index in others:
        if not cells[index] or (numbers and not cells[index].isdigit()):
            lines = [line for line, row in zip(table.lines, table.rows, strict=True) for _ in row]
            raise InputError(
                f"Line {lines[index]}: value {index + 1} is {quote(cells[index])}; give a whole "
                "number, written out without separators, or make all the values words."
            )
    if len(others) < len(cells):
        table.notes.append(
            f"All values are text, because {quote(cells[others[0]])} is not a plain integer."
        )
    return cells


def _skip_titles(table: Table, numeric: bool) -> None:
    """Any line could be a value, so a title must be set apart or stand above a known header."""
    for index, row in enumerate(table.rows[1 : _LONGEST_TITLE + 1], 1):
        if any(map(is_decimal, table.rows[index - 1][:1])):
            return
        below_gap = table.lines[index] > table.lines[index - 1] + 1
        is_header = any(map(_VALUE_COLUMN.fullmatch, row))
        if (is_header and (below_gap or numeric or len(row) > 1)) or (below_gap and numeric):
            for _ in range(index):
                table.skip_first("a title")
            return


def _keep_values(table: Table, header: bool | None) -> None:
    """Strip the titles, the header and any index column from a table of several rows."""
    table.skip_totals()
    if table.delimiter == SPACES:
        _drop_printed_index(table)
    numeric = all(map(is_decimal, filter(None, table.rows[-1])))
    if table.delimiter == SPACES:  # a line of words is one phrase
        table.rows = [
            row if is_decimal(row[0]) and numeric else [" ".join(row)] for row in table.rows
        ]
    if header is not False:
        _skip_titles(table, numeric)
    first = table.rows[0]
    if header is None:
        below = [cell for row in table.rows[1:] for cell in row if cell]
        named = any(_VALUE_COLUMN.fullmatch(cell) and cell not in below for cell in first)
        words = all(re.search(r"[^\W\d]", cell) for cell in first if cell)
        numbers = any(is_decimal(cell) or is_missing(cell) for cell in first)
        over_numbers = words and not numbers and len(below) > 1 and all(map(is_decimal, below))
        header = named or over_numbers or (len(first) == 2 and not first[0]) or _is_series(table)
    names = table.skip_first("a header") if header else []
    while names and not names[-1]:
        names.pop()
    if len(names) > 1:
        table.require_width(len(names))
        columns = [i for i, name in enumerate(names) if not _INDEX_COLUMN.fullmatch(name)]
        if len(columns) > 1:
            columns = [i for i in columns if _VALUE_COLUMN.fullmatch(names[i])]
        if len(columns) != 1:
            raise InputError(
                f"The table has the columns {quote(names)}; keep one, or call one 'value'."
            )
        table.notes.append(f"Only the column {quote(names[columns[0]])} was used.")
        is_unlabelled = any(
            len(cells) > 1 and all(map(is_decimal, cells[:-1])) and not is_decimal(cells[-1])
            for cells in zip(*table.rows, strict=True)
        )
        table.rows = [[row[columns[0]]] for row in table.rows]
        _check_for_sum(table, is_unlabelled)
        return
    for row in table.rows:
        while len(row) > 1 and not row[-1]:
            row.pop()
    widths = set(map(len, table.rows))
    if len(table.rows) > 1 and widths != {1}:
        if max(widths) < _NARROWEST_WRAPPED_LIST:
            index = next(index for index, row in enumerate(table.rows) if len(row) > 1)
            raise InputError(
                f"Line {table.lines[index]} ({table.show(index)}) has "
                f"{len(table.rows[index])} columns, and it is unclear which holds the list. Give "
                "one value on each line, all on one line, or a header that calls a column 'value'."
            )
        table.notes.append(f"Read {counted(len(table.rows), 'row')} as one list, row by row.")
    else:
        _check_for_sum(table, is_unlabelled=False)


def _is_series(table: Table) -> bool:
    """Whether the first line is the 0, or 0,1,2, that pandas writes above columns with no name."""
    first, *below = table.rows
    if first != list(map(str, range(len(first)))) or {len(row) for row in below} != {len(first)}:
        return False
    if len(first) > 1:
        if len(below) == 1 and table.delimiter != SPACES and below[0][0] != str(len(first)):
            raise InputError(
                f"Line {table.lines[0]} ({table.show(0)}) may be values, or number the columns as "
                "pandas does. Delete it, or put all the values on one line."
            )
        return False
    if len(below) > 1 and not any(re.fullmatch(r"[-+]?[0-9]+", row[0]) for row in below):
        return True
    table.notes.append(
        f"Line {table.lines[0]} ('0') was taken as a value. If it is the header that pandas "
        "writes, delete it or change it to 'value'."
    )
    return False


def _drop_printed_index(table: Table) -> None:
    """pandas and R print the number of each row before its value."""
    is_series = False
    while len(table.rows) > 1 and _TYPE.search(" ".join(table.rows[-1])):
        is_series = bool(table.skip_row(-1, "the type of the values"))
    start = int(len(table.rows[0]) == 1)  # under a name
    rows = table.rows[start:]
    firsts = [row[0] for row in rows if len(row) == 2 or (len(row) > 2 and not is_decimal(row[1]))]
    counts = any(firsts == list(map(str, range(base, base + len(rows)))) for base in {0, start})
    # Once sorted or filtered, the numbers no longer count up.
    is_index = is_series and len(firsts) == len(rows) and all(map(str.isdecimal, firsts))
    if len(rows) > 1 and (counts or is_index):
        table.notes.append("The first column numbers the rows, and was not used.")
        if start:
            table.skip_first("a header")
        table.rows = [row[1:] for row in rows]


def _check_for_sum(table: Table, is_unlabelled: bool) -> None:
    """A last value that is the sum of the others is a total if its row alone is not numbered."""
    numbers = [parse_integer(row[0]) for row in table.rows]
    if len(numbers) < _SHORTEST_SUM or None in numbers or not numbers[-1]:
        return
    if sum(filter(None, numbers[:-1])) != numbers[-1]:
        return
    if is_unlabelled:
        table.skip_row(-1, "a total")
    else:
        table.notes.append(
            f"The last value, {numbers[-1]}, is the sum of the others. If it is a total, delete it."
        )


def _from_document(document: Any) -> Values:
    """Read an array, or the column that pandas writes as an object or as records."""
    if isinstance(document, dict) and {"index", "data"} <= document.keys():  # pandas's "split"
        document = document["data"]
    if isinstance(document, dict) and len(document) == 1:
        (document,) = document.values()
    if isinstance(document, dict) and all(str(key).isdecimal() for key in document):
        document = list(document.values())
    if isinstance(document, tuple):
        document = list(document)
    if isinstance(document, list):
        cells = [list(each.values()) if isinstance(each, dict) else each for each in document]
        if all(isinstance(cell, list) and len(cell) == 1 for cell in cells):
            document = [cell[0] for cell in cells]
    if not document or not isinstance(document, list):
        raise InputError(f"The JSON is {quote(document)}; give a list such as [25, 27, 25].")
    if all(isinstance(value, str) for value in document):
        return [unicodedata.normalize("NFC", value) for value in document]
    for index, value in enumerate(document, 1):
        exact = type(value) is float and value.is_integer() and abs(value) < 2**53
        if type(value) is not int and not exact:
            raise InputError(
                f"Value {index} is {quote(value)}; give only whole numbers or only strings."
            )
    return [int(value) for value in document]
