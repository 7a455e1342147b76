"""Reading a graph from a file in any supported format."""

from collections.abc import Sequence

import networkx as nx

from qwcircuits.collecting import not_collecting
from qwcircuits.errors import InputError, require_choice, require_flag, require_integer
from qwcircuits.formats.attributed_graphs import parse_gml
from qwcircuits.formats.dimacs_graph import parse_dimacs
from qwcircuits.formats.edge_columns import check_choice
from qwcircuits.formats.foreign_formats import refuse_foreign_format
from qwcircuits.formats.graph6 import parse_graph6
from qwcircuits.formats.graph_documents import list_document
from qwcircuits.formats.graph_formats import GRAPH_FORMATS, detect_format, option
from qwcircuits.formats.graph_tables import TableOptions, parse_table_graph
from qwcircuits.formats.listing import Listing, choose_graph, resolve_vertices
from qwcircuits.formats.matrix_market import parse_matrix_market
from qwcircuits.formats.pajek import parse_pajek
from qwcircuits.formats.printed import parse_document, parse_printed
from qwcircuits.formats.simple_graph import build_graph
from qwcircuits.formats.text import FilePath, naming, parse_json, read_text
from qwcircuits.formats.xml_graphs import parse_gexf, parse_graphml

_COLLECTIONS = {
    "graphml": parse_graphml,
    "gexf": parse_gexf,
    "gml": parse_gml,
    "pajek": parse_pajek,
    "graph6": parse_graph6,
}
_SINGLE_GRAPHS = {"mtx": parse_matrix_market, "dimacs": parse_dimacs}
_TABLES = ("edgelist", "matrix", "adjlist")


def read_graph(
    path: FilePath,
    columns: Sequence[int | str] | str | None = None,
    *,
    format: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    graph_index: int | None = None,
) -> nx.Graph:
    """Read a file, gzipped or not, as a networkx Graph or DiGraph.

    Labels are the file's own, and become integers only if all are whole numbers. A file that can
    be read in two ways is refused, and the error names the option that decides between them.

    Args:
        path: The file.
        columns: The columns of an edge list that hold the tail, the head and any weight: two or
            three names, or numbers that count from 1. By default they are detected.
        format: "edgelist", "matrix", "adjlist", "mtx", "graphml", "gexf", "gml", "pajek",
            "dimacs", "graph6" or "json". By default it is detected.
        directed: Whether edges have a direction. By default they do if the file says so and some
            arc has no equal opposite.
        header: Whether the first row of an edge list or a matrix names its columns.
        graph_index: Which of the graphs in the file to read, counting from 0.

    Returns:
        The graph, with weights in the edge attribute "weight". `graph.graph["notes"]` lists what
        was merged, skipped or assumed, and `graph.graph["read_as"]` names the format and columns.

    >>> import qwcircuits as qw
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "path.edges")
    ...     _ = path.write_text("1 2\\n2 3\\n")
    ...     graph = qw.read_graph(path)
    >>> list(graph.edges)
    [(1, 2), (2, 3)]
    """
    if format is not None:
        require_choice("format", format, list(GRAPH_FORMATS))
    directed = None if directed is None else require_flag("directed", directed)
    header = None if header is None else require_flag("header", header)
    graph_index = None if graph_index is None else require_integer("graph_index", graph_index)
    choice = None if columns is None else check_choice(columns)
    notes: list[str] = []
    text = read_text(path, notes=notes)
    with naming(path), not_collecting():
        if not text or text.isspace():
            raise InputError("The file is empty; give one with at least one edge.")
        if format is None and choice is None:
            refuse_foreign_format(path, text)
        options = TableOptions(format or detect_format(path, text), header, choice)
        if choice is not None and format is None and options.format == "adjlist":
            options = options._replace(format=None)
        listing = _parse(text, options, graph_index, notes)
        del text  # the graph can use its memory
        listing.read_as = listing.read_as or GRAPH_FORMATS[options.format or "json"]
        listing = resolve_vertices(listing, notes)
        return build_graph(listing, directed, notes)


def _parse(text: str, options: TableOptions, graph_index: int | None, notes: list[str]) -> Listing:
    format, header, columns = options
    if header is not None and format not in (None, "json", *_TABLES):
        raise InputError(
            f"{option('header', header)} is for edge lists and matrices, and this file is "
            f"{format}; leave it out."
        )
    if columns is not None and format not in (None, "json", "edgelist"):
        raise InputError(
            f"{option('columns', columns)} is for edge lists, and this file is {format}; "
            "leave it out."
        )
    if format in _COLLECTIONS:
        return _COLLECTIONS[format](text, graph_index, notes)
    choose_graph([text], graph_index, notes)
    if format in _SINGLE_GRAPHS:
        return _SINGLE_GRAPHS[format](text, notes)
    if format == "json" or detect_format("", text) == "json":
        document = parse_document(text) or parse_json(text)
    elif (document := parse_printed(text)) is None:
        return parse_table_graph(text, options, notes)
    return list_document(
        document, options._replace(format=None) if format == "json" else options, notes
    )
