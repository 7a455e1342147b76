"""Splitting text into rows of cells, whatever separates them."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Callable, MutableSequence, Sequence
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.formats.numerals import SPREADSHEET_ERROR, is_decimal, is_missing, parse_number
from qwcircuits.formats.text import counted, quote
from qwcircuits.limits import MEMORY

SPACES = " "
BRACKETED = ", "  # the delimiter of rows that came as lists, from JSON or printed Python
TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|suma|somme|gesamt):?")

_DELIMITERS = "\t;,|"
_COMMENT_STARTS = ("#", "%", "//", '"# ', "```")
_TRAILING_COMMENT = re.compile(r'[ \t](?:#|//)(?:[ \t][^"]*)?$')
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\([^()]*\)(?!\S)|\S+)')
_ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)')
_COMMA_IN_NUMBER = re.compile(r"(?<=[0-9]),(?=[0-9])")
_SUMMARY = re.compile(
    rf"({TOTAL.pattern.removeprefix('(?i)')}|(?:mean|average|count|min|max):?)"
    r"[\s,;]+[-+]?[0-9][-+0-9.,;\s]*|[\s0-9]*=(?:SUM|AVERAGE|COUNT)\w*\(.*",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=+|:\s]*(?:---|===)[-=+|:\s]*")  # under the header of a table in Markdown
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t])"(?:[^"]|"")*+"(?![^\n,;\t])')
# R's write.table quotes the names of the columns and of the rows, and leaves out the corner.
_R_HEADER = re.compile(r'(?:"[^"]*"\s*){2,}|V1(?:\sV[0-9]+)+')
_ELIDED = re.compile(r"\n\[\d+ rows x \d+ columns\]\s*$|\bLength: \d+, dtype: ")
_TAG = re.compile(r"#\w+$")
_LONGEST_FOOTER = 200
_LINES_SAMPLED = 40
_LONGEST_TITLE = 10
_BYTES_PER_CELL = 100


@dataclass
class Table:
    """Rows of trimmed cells, with the line that each starts on. `notes` tells what was skipped."""

    rows: list[list[str]]
    lines: MutableSequence[int]
    delimiter: str
    notes: list[str]

    @property
    def decimal_comma(self) -> bool:
        return self.delimiter == ";"

    def show(self, index: int) -> str:
        """Quote a row in a message."""
        return quote(self.delimiter.join(self.rows[index]))

    def skip_first(self, kind: str) -> list[str]:
        return self.skip_row(0, kind)

    def skip_titles(self, is_header: Callable[[list[str]], bool] = lambda row: False) -> None:
        """Remove the prose above the table: rows with words that do not have its shape."""
        widths = [len(row) for row in self.rows[: 4 * _LONGEST_TITLE]]
        usual = Counter(reversed(widths)).most_common(1)[0][0]
        starts_with_numbers = is_numeric(self.rows[-1][:1])
        titles = 0
        for index, row in enumerate(self.rows[:-1][:_LONGEST_TITLE]):
            if is_numeric(row[:1]) and (self.delimiter != SPACES or is_numeric(row[:2])):
                break
            if is_header(row) and usual - 1 <= len(row) <= usual:
                break
            filled = list(filter(None, row))
            alone = usual > 1 and len(filled) == 1 and not is_numeric(filled)
            above_gap = self.lines[index + 1] > self.lines[index] + 1
            following, *rest = self.rows[index + 1 : index + _LONGEST_TITLE]
            above_header = (
                len(rest) > 1
                and is_numeric([cell for below in rest for cell in below[:2]])
                and not any(is_decimal(cell) or is_missing(cell) for cell in row + following)
                and set(filled).isdisjoint(following)
            )
            # A row that is one cell short may name the columns of a matrix with row labels.
            heads_matrix = len(row) == usual - 1 == len(self.rows) - index - 1 > 1
            misfit = len(row) != usual and not heads_matrix
            if alone or above_header or (misfit and (starts_with_numbers or above_gap)):
                titles = index + 1
            elif not misfit:
                break
        for _ in range(titles):
            self.skip_first("a title")

    def skip_totals(self) -> None:
        """Remove the rows under the table that sum it up, such as `Total,9`."""
        while len(self.rows) > 2 and (found := _SUMMARY.fullmatch(" ".join(self.rows[-1]).strip())):
            word = found[1]
            if word and any(word in cell.split() for row in self.rows[1:-1] for cell in row):
                break  # a label like any other, unless it stands among numbers
            self.skip_row(-1, "a total")
        place = next((i for i, cell in enumerate(self.rows[-1]) if TOTAL.fullmatch(cell)), None)
        if place is None or len(self.rows[-1]) < 2:
            return
        cells = ["".join(row[place : place + 1]) for row in self.rows]
        totals = [index for index, cell in enumerate(cells) if index and TOTAL.fullmatch(cell)]
        if 0 < sum(map(is_decimal, cells[1:])) == len(cells) - 1 - len(totals):
            for index in reversed(totals):
                self.skip_row(index, "a total")

    def skip_row(self, index: int, kind: str) -> list[str]:
        """Remove a row, and note that it was read as `kind`."""
        self.notes.append(f"Line {self.lines[index]} ({self.show(index)}) was read as {kind}.")
        del self.lines[index]
        return self.rows.pop(index)

    def require_width(self, width: int, hint: str = "") -> None:
        """Refuse a row that has not `width` cells."""
        if set(map(len, self.rows)) <= {width}:
            return
        index = next(index for index, row in enumerate(self.rows) if len(row) != width)
        hint = " Put labels with spaces in double quotes." * (self.delimiter == SPACES) + hint
        raise InputError(
            f"Line {self.lines[index]} ({self.show(index)}) has "
            f"{counted(len(self.rows[index]), 'column')}, and {width} were expected. Correct it, "
            f"or start it with # if it is a comment.{hint}"
        )


def is_numeric(cells: list[str]) -> bool:
    return all(parse_number(cell) is not None for cell in cells)


def split_table(
    text: str, notes: list[str], *, delimiter: str | None = None, multiline: bool = False
) -> Table:
    """Split `text`, leaving out comments, empty rows and empty columns at either side.

    With `multiline`, any quoted cell may run over several lines.
    """
    cells = sum(map(text.count, "\n\t;, "))
    MEMORY.check(min(cells, len(text) // 2) * _BYTES_PER_CELL, "Reading the table")
    if _ELIDED.search(text[-_LONGEST_FOOTER:]) and ".." in text:
        raise InputError("pandas printed only a part of the table ('...'); save it with to_csv.")
    stated = re.match(r'"?sep=(.)"?\n', text)  # Excel's hint
    body = "\n" + text[stated.end() :] if stated else text
    every_line = _logical_lines(body) if multiline and '"' in body else body.split("\n")
    has_rules = "---" in text or "===" in text
    kept = (
        number
        for number, line in enumerate(map(str.lstrip, every_line), 1)
        if line and (not line.startswith(_COMMENT_STARTS) or SPREADSHEET_ERROR.match(line))
        if not (has_rules and _RULE.fullmatch(line))
    )
    numbers = array("q", kept)
    lines = [every_line[number - 1] for number in numbers]
    every_line.clear()
    if "#" in text or "//" in text:
        lines = [_TRAILING_COMMENT.sub("", x) if "#" in x or "//" in x else x for x in lines]
    delimiter = delimiter or (stated[1] if stated else _detect_delimiter(lines))
    has_row_names = len(lines) > 1 and (
        _R_HEADER.fullmatch(lines[0].replace(delimiter, " "))
        # pandas indents the names of the columns, and not those of the rows.
        or (delimiter == SPACES and re.match(r" +\S+ +\S", lines[0]) and lines[1][0] != " ")
    )
    if delimiter == SPACES:
        split = _split_words if '"' in text or "(" in text else str.split
        table = Table(_split_in_place(lines, split), numbers, delimiter, notes)
    elif _is_bare(lines, delimiter):
        rows = _split_in_place(lines, methodcaller("split", delimiter))
        table = Table(rows, numbers, delimiter, notes)
    else:
        table = _split_delimited(lines, numbers, delimiter, notes)
    if not table.rows:
        raise InputError("There is no data (blank lines and comments aside); check the input.")
    if has_row_names:
        _add_corner(table)
    if delimiter != SPACES:
        _trim_empty_columns(table)
    _note_commented_rows(text, table)
    return table


def _split_in_place(lines: list[Any], split: Callable[[str], list[str]]) -> list[list[str]]:
    """Cells take the memory of the lines before them, and a copy sheds a row's spare places."""
    for index, line in enumerate(lines):
        lines[index] = split(line).copy()
    return lines


def _logical_lines(text: str) -> list[str]:
    """Split at the line ends outside quoted cells. Blank lines keep the others' numbers."""
    hidden = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\0"), text)
    return [
        part
        for line in hidden.split("\n")
        for part in [line.replace("\0", "\n"), *[""] * line.count("\0")]
    ]


def _add_corner(table: Table) -> None:
    """Give the column of row names an empty name, if the header is short of just that."""
    header, *below = table.rows
    if {len(row) for row in below} == {len(header) + 1} and len({r[0] for r in below}) == len(
        below
    ):
        header.insert(0, "")


def _detect_delimiter(lines: list[str]) -> str:
    if len(lines) > 2 * _LINES_SAMPLED:
        lines = lines[:_LINES_SAMPLED] + lines[-_LINES_SAMPLED:]
    sample = [re.sub(r"([,;])\t+", r"\1", _ENCLOSED.sub("x", line)) for line in lines]

    def lines_with(delimiter: str) -> int:
        count = sum(delimiter in line for line in sample)
        in_last = bool(sample) and delimiter in sample[-1]
        return count if count * (3 if in_last else 2) > len(sample) - in_last else 0

    # In "1;2;0,5" and "1 2 0,5" the comma is part of a number.
    plain = [_COMMA_IN_NUMBER.sub(".", line) for line in sample]
    spaced = [
        words
        for line in plain
        if re.search(r"\S +\S", line) and "," not in line and len(words := line.split()) > 1
    ]
    if any(map(is_numeric, spaced)):
        return SPACES
    in_columns = len(spaced) == len(plain) > 1 and {len(words) for words in spaced} == {3}
    if lines_with(";") or lines_with("\t") or in_columns:
        sample = plain
    best = max(_DELIMITERS, key=lines_with)
    return best if lines_with(best) else SPACES


def _split_words(line: str) -> list[str]:
    return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)]


def _is_bare(lines: list[str], delimiter: str) -> bool:
    """Whether there is no quote, padding or empty row, so that a plain split will do."""
    joined = "\n".join(["", *lines])
    awkward = {'"', " ", "\t", "\v", "\f"} - {delimiter}
    if not joined.isascii() or any(mark in joined for mark in awkward):
        return False
    return not re.search(rf"\n{re.escape(delimiter)}++(?![^\n])", joined)


def _split_delimited(
    lines: list[str], numbers: Sequence[int], delimiter: str, notes: list[str]
) -> Table:
    table = Table([], [], delimiter, notes)
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            # A remark may run over several lines. In a label, that means a stray quote.
            runs_on = reader.line_num > start + 1 and start and "\n" in "".join(cells[:2])
            if runs_on or (cells and cells[-1].endswith("\n")):
                raise csv.Error("a quote is left open")
            cells[:] = map(str.strip, cells)
            if any(cells):
                table.rows.append(cells.copy())  # sheds the spare places
                table.lines.append(numbers[start])
            start = reader.line_num
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"Line {numbers[start]} cannot be split into cells ({error}); check its quotes."
        ) from None
    return table


def _trim_empty_columns(table: Table) -> None:
    rows = table.rows
    if not any(row[0] for row in rows):
        first = min(next(index for index, cell in enumerate(row) if cell) for row in rows)
        rows = [row[first:] for row in rows]
        table.notes.append(f"Skipped {counted(first, 'empty column')} at the left.")
    if not all(row[-1] for row in rows):
        width = max(max(index for index, cell in enumerate(row) if cell) for row in rows) + 1
        rows = [row[:width] for row in rows]
    table.rows = rows


def _note_commented_rows(text: str, table: Table) -> None:
    """A label such as #tag at the start of a line hides the row, and that must be seen."""
    if "#" not in text:
        return
    separator = None if table.delimiter == SPACES else table.delimiter
    hidden = [
        line
        for line in re.findall(r"(?m)^#\w.*", text)
        if len(line.split(separator)) == len(table.rows[-1])
    ]
    if hidden and (tag := next((x for row in table.rows for x in row if _TAG.match(x)), None)):
        raise InputError(
            f"{quote(hidden[0])} would be a comment, but {quote(tag)} shows that labels may start "
            "with #. Put such labels in double quotes, or a space after the # of a comment."
        )
    if hidden:
        table.notes.append(
            f"Skipped {counted(len(hidden), 'comment')} shaped like a row, such as "
            f"{quote(hidden[0])}; a label that starts with # needs double quotes."
        )
