"""graph6 and sparse6: one graph on each line."""

import re

import networkx as nx
import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.formats.listing import Listing, check_size, choose_graph
from qwcircuits.formats.text import quote

# An optional colon for sparse6, the number of vertices in 1, 3 or 6 digits, and the edges.
_GRAPH = re.compile(r"(:?)(?:([?-}])|~([?-}][?-~]{2})|~~([?-~]{6}))([?-~]*)")
_BITS_PER_DIGIT = 6


def parse_graph6(text: str, graph_index: int | None, notes: list[str]) -> Listing:
    """Read one graph. Its vertices are numbered from 0."""
    lines = enumerate(map(str.strip, re.sub(">>(graph|sparse)6<<", "", text).split("\n")), 1)
    graphs = [(number, line) for number, line in lines if line and not line.startswith("#")]
    number, line = choose_graph(graphs, graph_index, notes)
    fault = InputError(
        f"Line {number} ({quote(line)}) is not graph6 or sparse6; check that it is whole."
    )
    parts = _GRAPH.fullmatch(line)
    if parts is None:
        raise fault
    order = 0
    for digit in parts[2] or parts[3] or parts[4]:
        order = order << _BITS_PER_DIGIT | ord(digit) - ord("?")
    check_size(order, len(parts[5]))
    try:
        graph = (nx.from_sparse6_bytes if parts[1] else nx.from_graph6_bytes)(line.encode())
    except nx.NetworkXError:
        raise fault from None
    tails, heads = np.array(list(graph.edges()), np.int64).reshape(-1, 2).T
    return Listing(range(order), tails, heads, directed=False)
