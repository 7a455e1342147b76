"""Formulas in DIMACS CNF."""

import re
from dataclasses import dataclass

from qwcircuits.errors import InputError
from qwcircuits.formats.text import FilePath, clean_text, counted, naming, quote, read_text
from qwcircuits.limits import VARIABLES

_HEADER = re.compile(r"\s*p\s+cnf\s+([0-9]{1,99})\s+([0-9]{1,99})\s*", re.IGNORECASE)
_HEADER_FORM = "'p cnf VARIABLES CLAUSES'"
_COMMENT = re.compile(r"^\s*[cC].*|(?:[#%]|//|\s[cC]\s).*")
_LITERAL = re.compile(r"[-+]?[0-9]{1,99}")


@dataclass(frozen=True)
class Cnf:
    """An AND of clauses over the variables 1 to `variables`.

    A clause is an OR of literals, k for variable k and -k for its negation, as written: it may be
    empty (false), repeat a literal or hold both signs of a variable.
    """

    variables: int
    clauses: tuple[tuple[int, ...], ...]


def read_cnf(path: FilePath) -> Cnf:
    """Read a DIMACS CNF file."""
    text = read_text(path)
    with naming(path):
        return parse_cnf(text)


def parse_cnf(text: str) -> Cnf:
    """Parse DIMACS CNF. The clauses must agree with the counts in the header.

    >>> parse_cnf("p cnf 3 2\\n1 -2 0\\n3 0")
    Cnf(variables=3, clauses=((1, -2), (3,)))
    """
    lines = clean_text(text).replace("−", "-").split("\n")
    header_line, variables, promised = _find_header(lines)
    clauses: list[tuple[int, ...]] = []
    literals: list[int] = []
    in_trailer = False
    for number, line in enumerate(lines[header_line:], header_line + 1):
        # SATLIB's files end with the lines "%" and "0", which are no empty clause.
        in_trailer |= line.strip() == "%" and len(clauses) == promised
        for word in re.finditer(r"\S+", _COMMENT.sub("", line)):
            literal = int(word[0]) if _LITERAL.fullmatch(word[0]) else None
            if literal == 0 and in_trailer:
                continue
            if literal is None:
                fault = f"{quote(word[0])} is no literal; write numbers such as 3 or -3, then 0"
            elif abs(literal) > variables:
                fault = (
                    f"variable {abs(literal)} is past the {counted(variables, 'variable')} "
                    "in the header; correct one of them"
                )
            elif len(clauses) == promised:
                fault = (
                    f"the header promises {counted(promised, 'clause')}, and another starts "
                    "here; correct the header"
                )
            else:
                if literal:
                    literals.append(literal)
                else:
                    clauses.append(tuple(literals))
                    literals.clear()
                continue
            raise InputError(f"Line {number}, column {word.start() + 1}: {fault}.")
    if literals:  # the format lets the last clause go without its 0
        clauses.append(tuple(literals))
    if len(clauses) != promised:
        raise InputError(
            f"Line {header_line}, column 1: the header promises {counted(promised, 'clause')}, "
            f"and the formula has {len(clauses):,}. Check that it is whole and that each clause "
            "ends with 0, or correct the header."
        )
    return Cnf(variables, tuple(clauses))


def _find_header(lines: list[str]) -> tuple[int, int, int]:
    """Return the header's line number and two counts. Prose above it is a title."""
    for number, line in enumerate(lines, 1):
        line = _COMMENT.sub("", line)
        words = line.split()
        if header := _HEADER.fullmatch(line):
            VARIABLES.check(int(header[1]), f"Line {number}: the formula")
            return number, int(header[1]), int(header[2])
        if words and (words[0] in ("p", "P") or all(map(_LITERAL.fullmatch, words))):
            raise InputError(
                f"Line {number}, column {line.index(words[0]) + 1}: found {quote(line.strip())}; "
                f"start the formula with the header {_HEADER_FORM}."
            )
    raise InputError(f"Line 1, column 1: there is no header; start with {_HEADER_FORM}.")
