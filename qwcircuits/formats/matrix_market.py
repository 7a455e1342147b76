"""Graphs in Matrix Market files."""

import io
import re

from qwcircuits.errors import InputError
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.listing import Listing, check_size
from qwcircuits.formats.numbered_edges import NumberedEdges, lines_of_words, parse_count
from qwcircuits.formats.numerals import parse_weights
from qwcircuits.formats.text import counted, quote

_BANNER = re.compile(
    r"%%? ?matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|integer|real|double)\s+"
    r"(general|symmetric|skew-symmetric)\s*",
    re.IGNORECASE,
)


def parse_matrix_market(text: str, notes: list[str]) -> Listing:
    """Read a square real matrix. Entry (i, j) is the arc from i to j."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    found = re.search(r"(?im)^ *(%%? ?matrixmarket\b.*)", text)
    banner = _BANNER.fullmatch(found[1]) if found else None
    if found is None or banner is None:
        raise InputError(
            f"The banner is {quote(found[1]) if found else 'missing'}; expected one such as "
            "'%%MatrixMarket matrix coordinate real general', for real entries. For a plain "
            f"list of edges, give {option('format', 'edgelist')}."
        )
    layout, field, symmetry = (word.lower() for word in banner.groups())
    above = "\n" * text.count("\n", 0, found.start())
    (line, size), *rows = list(lines_of_words(above + text[found.end() :], "%#")) or [(1, [])]
    sparse = layout == "coordinate"
    if len(size) != 2 + sparse or size[0] != size[1] or not parse_count(size[0], line):
        raise InputError(
            f"Line {line} gives the size {quote(' '.join(size))}; a graph needs a square matrix, "
            f"'N N{' ENTRIES' if sparse else ''}'."
        )
    order = int(size[0])
    diagonal = {"general": None, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    stored = order * order if diagonal is None else order * (order + diagonal) // 2
    promised = parse_count(size[2], line) if sparse else stored
    check_size(order, promised)
    if len(rows) != promised:
        raise InputError(
            f"Line {line} promises {promised:,} entries, and the file has {len(rows):,}. "
            "Check that it is whole, or correct that line."
        )

    # SciPy reads "0,5" as 0 and drops spare words, so it is handed checked entries only.
    entries = _check_entries(rows, order, sparse, field == "pattern")
    checked = [f"%%MatrixMarket matrix {layout} real {symmetry}", " ".join(size), *entries, ""]
    matrix = coo_array(mmread(io.BytesIO("\n".join(checked).encode()), spmatrix=False))
    kept = matrix.data != 0
    if not kept.all():
        notes.append("Entries that are stored as 0 were not read as edges.")
    if symmetry == "symmetric":
        kept &= matrix.row >= matrix.col
    return Listing(
        vertices=range(1, order + 1),
        tails=matrix.row[kept],
        heads=matrix.col[kept],
        weights=None if field == "pattern" else matrix.data[kept].tolist(),
        directed=symmetry != "symmetric",
    )


def _check_entries(
    rows: list[tuple[int, list[str]]], order: int, sparse: bool, pattern: bool
) -> list[str]:
    width = 2 + (not pattern) if sparse else 1
    edges = NumberedEdges(order)
    for line, words in rows:
        if len(words) != width:
            raise InputError(
                f"Line {line} is {quote(' '.join(words))}; the banner calls for "
                f"{counted(width, 'number')} on each line. Correct one of them."
            )
        if sparse:
            edges.add(words, line)
    if not sparse:
        cells, lines = [words[0] for _, words in rows], [line for line, _ in rows]
        return list(map(str, parse_weights(cells, lines)))
    weights = edges.listing(directed=True).weights or [1] * len(rows)
    return list(map("{} {} {}".format, edges.tails, edges.heads, weights))
