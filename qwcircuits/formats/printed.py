"""Lists, tuples, sets and dictionaries as Python and NumPy print them. Nothing is evaluated."""

import re
from ast import literal_eval
from dataclasses import dataclass, field
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.formats.text import looks_like_json, parse_json

# Calls that only wrap what they hold, as in array([1, 2]) and np.int64(3).
_WRAPPER = r"(?:array|tensor|c|\w*Index|dict_\w+|\w*(?:Edge|Node)(?:Data)?View|np\.\w+)\("
_START = re.compile(rf"(?:\s*+#.*+)*+\s*+(?:\w+ *= *)?(?=[\[({{]|{_WRAPPER})")
_TOKEN = re.compile(
    rf"""(?P<gap>(?:[\s,:]|\#.*|(?:dtype|name)=[^,)]+)*+)(?:
        (?P<open>[\[({{]|{_WRAPPER}) | (?P<close>[\])}}]) | (?P<gone>\.\.\.)
        | (?P<integer>(?:0|-?[1-9][0-9]{{0,999}})(?![\w.]))
        | (?P<float>-?(?:0|[1-9][0-9]*)(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?(?![\w.]))
        | (?P<string>'(?:[^'\\\n]|\\[\\'"nt])*+'|"(?:[^"\\\n]|\\[\\'"nt])*+")
        | (?P<word>(?:True|False|None|true|false|null)\b) | (?P<end>\Z)
    )""",
    re.VERBOSE,
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_WORDS = {"true": True, "false": False}
_DEEPEST = 20  # well past any graph or list, and well short of Python's recursion limit


@dataclass
class _Container:
    """`gaps` holds the text before each item."""

    opening: str
    items: list[Any] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)

    def value(self) -> Any:
        if self.opening == "c(":  # a vector of R's
            return self.items
        if self.opening not in _CLOSING:
            (wrapped,) = self.items
            return wrapped
        colons = [":" in gap for gap in self.gaps]
        if self.opening == "{" and colons == [False, True] * (len(colons) // 2):
            pairs = dict(zip(self.items[::2], self.items[1::2], strict=True))
            if 2 * len(pairs) < len(self.items):
                raise ValueError("a key is repeated")
            return pairs
        if any(colons):
            raise ValueError("a colon is out of place")
        return tuple(self.items) if self.opening == "(" else self.items


def parse_document(text: str) -> Any:
    """The value of JSON or of printed Python, or None if `text` starts like neither."""
    if not looks_like_json(text):
        return parse_printed(text)
    try:
        return parse_json(text)
    except InputError:
        if (document := parse_printed(text)) is None:
            raise
        return document


def parse_printed(text: str) -> Any:
    """The value of one printed container, or a list of one for each line. Otherwise None.

    >>> parse_printed("[(0, 'a'), (1, 'b')]"), parse_printed("[0 1]\\n[1 2]")
    ([(0, 'a'), (1, 'b')], [[0, 1], [1, 2]])
    >>> parse_printed("(0, 0) (0, 1)") is None  # a row of two labels
    True
    """
    start = _START.match(text)
    if start is None:
        return None
    stack, offset = [top := _Container("")], start.end()
    while (token := _TOKEN.match(text, offset)) and len(stack) <= _DEEPEST:
        kind, offset, current = token.lastgroup or "", token.end(), stack[-1]
        if kind == "end":
            return _outermost(top) if current is top else None
        if kind == "gone":
            raise InputError(
                "The printed list leaves entries out ('...'). Print array.tolist(), or write it "
                "with numpy.savetxt."
            )
        if kind == "close":
            if current is top or token[kind] != _CLOSING[current.opening[-1]]:
                return None
            try:
                stack[-2].items.append(current.value())
            except (TypeError, ValueError):
                return None
            stack.pop()
        elif current is top and (kind != "open" or (top.gaps and not {*token["gap"]} & {*",\n"})):
            return None
        else:
            current.gaps.append(token["gap"])
            if kind == "open":
                stack.append(_Container(token[kind]))
            else:
                current.items.append(_scalar(kind, token[kind]))
    return None


def _scalar(kind: str, text: str) -> Any:
    if kind == "string":
        return literal_eval(text) if "\\" in text else text[1:-1]
    if kind == "word":
        return _WORDS.get(text.lower())
    return int(text) if kind == "integer" else float(text)


def _outermost(top: _Container) -> Any:
    """Several containers are a list if line ends or commas part them all. Two may be one edge."""
    if len(top.items) == 1:
        return top.items[0]
    gaps = top.gaps[1:]
    by_line = all("\n" in gap for gap in gaps)
    return top.items if by_line or (len(gaps) > 1 and all("," in gap for gap in gaps)) else None
