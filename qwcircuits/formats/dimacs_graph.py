"""Graphs in the formats of the DIMACS challenges."""

from qwcircuits.errors import InputError
from qwcircuits.formats.listing import Listing, check_size
from qwcircuits.formats.numbered_edges import NumberedEdges, lines_of_words, parse_count
from qwcircuits.formats.text import counted, quote


def parse_dimacs(text: str, notes: list[str]) -> Listing:
    """Read `p edge N M` with lines `e U V`, or `p sp N M` with arcs `a U V WEIGHT`."""
    edges, promised, kinds, skipped = None, 0, set(), []
    for line, words in lines_of_words(text, comments="cC#%"):
        kind = words[0].lower()
        if kind == "p" and edges is None and len(words) == 4:
            if words[1].lower() == "cnf":
                raise InputError("The file holds a CNF formula; give a graph ('p edge').")
            order, promised = parse_count(words[2], line), parse_count(words[3], line)
            check_size(order, promised)
            edges = NumberedEdges(order)
        elif kind in ("e", "a") and edges is not None and len(words) <= 4:
            edges.add(words[1:], line)
            kinds.add(kind)
        elif kind not in ("p", "e", "a") and kind.isalpha() and (edges is None or len(kind) == 1):
            skipped.append(f"line {line} ({quote(' '.join(words))})")
        else:
            expected = "an edge, 'e U V'" if edges else "the header, 'p edge VERTICES EDGES'"
            raise InputError(f"Line {line} is {quote(' '.join(words))}; expected {expected}.")
    if edges is None:
        raise InputError("There is no header; start with 'p edge VERTICES EDGES'.")
    if len(kinds) > 1:
        raise InputError("The file mixes edges ('e') and arcs ('a'); write them all one way.")
    # Headers count either the lines or the edges, and some count each edge twice.
    listing = edges.listing(directed=kinds == {"a"})
    distinct = listing.count_pairs()
    if promised not in (len(edges.tails), distinct):
        mismatch = f"The header promises {counted(promised, 'edge')}, and the file has {distinct:,}"
        if promised != 2 * distinct:
            raise InputError(f"{mismatch}. Check that it is whole, or correct the header.")
        notes.append(f"{mismatch}: it counts each twice, or the file is cut short.")
    if skipped:
        notes.append(f"Skipped {counted(len(skipped), 'line')} with no edge, from {skipped[0]}.")
    return listing
