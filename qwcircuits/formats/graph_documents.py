"""Graphs in JSON or printed Python: rows, records, columns, neighbours, or nodes and links."""

from array import array
from dataclasses import replace
from typing import Any

from qwcircuits.errors import InputError
from qwcircuits.formats.attributed_graphs import list_attributed, parse_node_link, vertex_label
from qwcircuits.formats.edge_columns import names_edge_columns
from qwcircuits.formats.graph_formats import option
from qwcircuits.formats.graph_tables import TableOptions, read_table
from qwcircuits.formats.labels import is_plain_integer
from qwcircuits.formats.listing import Listing
from qwcircuits.formats.neighbours import by_position, unmarked_lists
from qwcircuits.formats.numbering import number_labels
from qwcircuits.formats.rows import BRACKETED, Table
from qwcircuits.formats.text import clean_text, quote

_SCALARS = (int, float, str)


def list_document(document: Any, options: TableOptions, notes: list[str]) -> Listing:
    """Read the value of a JSON file or of a printed container. Messages count its rows as lines."""
    if isinstance(document, dict):
        return _from_mapping(document, options, notes)
    if not isinstance(document, list | tuple):
        return parse_node_link(document, notes)
    if isinstance(document, tuple) and _are(document, _SCALARS):  # a single edge
        document = [document]
    if _are(document, list | tuple):
        return _from_rows(document, options, notes)
    if _are(document, dict):
        names = list(dict.fromkeys(key for record in document for key in record))
        if options.columns or not {"source", "target"} <= set(names):
            rows = [[record.get(name) for name in names] for record in document]
            return _from_table(names, rows, options, notes)
    return parse_node_link({"edges": list(document)}, notes)


def _from_rows(rows: Any, options: TableOptions, notes: list[str]) -> Listing:
    kinds = {type(cell) for row in rows for cell in row}
    if kinds & {tuple, dict} and list not in kinds and options.columns is None:
        edges = parse_node_link({"edges": list(map(list, rows))}, notes)
        return replace(edges, read_as="a list of edges")
    cells = _cells(rows if isinstance(rows, list) else list(rows))
    if options.format == "adjlist":
        if (lists := by_position(cells)) is None:
            raise InputError(f"The neighbours must be numbers of the {len(cells):,} rows.")
        return replace(lists.listing, directed=True)
    if options.is_open:
        if listing := unmarked_lists(cells, bracketed=True):
            return listing
        if _may_be_successors(cells):
            raise InputError(
                "The rows may be edges, or the neighbours of each vertex in turn. Give "
                f"{option('format', 'edgelist')} or {option('format', 'adjlist')}."
            )
    if not cells or not all(cells):
        raise InputError("A row is []; give an edge such as [1, 2], or numbers.")
    return read_table(Table(cells, array("q", range(1, len(rows) + 1)), BRACKETED, notes), options)


def _may_be_successors(cells: list[list[str]]) -> bool:
    """Whether row i may list, in order, where vertex i leads. Rows of two are taken as edges."""
    if all(len(row) == 2 for row in cells) or not all(
        all(map(is_plain_integer, row)) and row == sorted(set(row), key=int) for row in cells
    ):
        return False
    return (lists := by_position(cells)) is not None and not lists.has_loops


def _from_mapping(document: dict[Any, Any], options: TableOptions, notes: list[str]) -> Listing:
    if (graph := _as_node_link(document)) is not None:
        if options.columns:
            raise InputError("columns is for edge lists, and this is node-link JSON; leave it out.")
        return parse_node_link(graph, notes)
    if (records := _as_records(document, options)) is not None:
        return list_document(records, options, notes)
    names, values = list(document), list(document.values())
    if isinstance(document.get("columns"), list) and _are(document.get("data"), list):
        index = document.get("index")  # the "split" layout of pandas
        if index == document["columns"] and len(index) == len(document["data"]) > 3:
            rows = [[vertex, *row] for vertex, row in zip(index, document["data"], strict=True)]
            return _from_table(["", *index], rows, options, notes)
        return _from_table(document["columns"], document["data"], options, notes)
    if not values or not (_are(values, dict) or _are(values, list | tuple)):
        return parse_node_link(document, notes)
    vertices = set(map(vertex_label, names))
    is_closed = all(vertex_label(end) in vertices for ends in values for end in ends)
    if options.format == "adjlist" or (is_closed and options.is_open):
        return _from_neighbours(document, options, notes)
    if options.is_open and not names_edge_columns(list(map(str, names))):
        raise InputError(
            f"The keys {quote(names)} may be vertices with their neighbours, or columns. Give "
            f"{option('format', 'adjlist')} or {option('columns', (1, 2))}."
        )
    if _are(values, dict):
        index = list(dict.fromkeys(key for column in values for key in column))
        rows = [[column.get(key) for column in values] for key in index]
        if options.format == "matrix":
            names, rows = ["", *names], [[key, *row] for key, row in zip(index, rows, strict=True)]
    elif len(set(map(len, values))) == 1:
        rows = list(map(list, zip(*values, strict=True)))
    else:
        raise InputError("The columns differ in length; give each edge both of its ends.")
    return _from_table(names, rows, options, notes)


def _as_records(document: dict[Any, Any], options: TableOptions) -> list[Any] | None:
    """The rows of the "table" and "index" layouts of pandas, without their index."""
    if isinstance(schema := document.get("schema"), dict) and _are(document.get("data"), dict):
        index = schema["primaryKey"] if _are(schema.get("primaryKey"), str) else ()
        return [{k: v for k, v in row.items() if k not in index} for row in document["data"]]
    rows = list(document.values())
    if options.format in ("adjlist", "matrix") or not rows or not _are(rows, dict):
        return None
    names = rows[0].keys()
    is_long = 1 < len(names) < len(rows) or names_edge_columns(list(map(str, names)))
    # Other numbers than the 0, 1, 2 of columns with no names may be neighbours.
    are_columns = all(not str(x).isdecimal() or str(x) == str(i) for i, x in enumerate(names))
    is_indexed = is_long and are_columns and all(str(key).isdecimal() for key in document)
    if not is_indexed or any(row.keys() != names for row in rows):
        return None
    return rows if all(type(cell) not in (dict, list) for cell in rows[0].values()) else None


def _as_node_link(document: dict[Any, Any]) -> Any:
    """The document as nodes and links, if it is those or networkx's or Cytoscape's variant."""
    nodes, adjacency = document.get("nodes"), document.get("adjacency")
    if _are(nodes, dict) and _are(adjacency, list) and len(nodes) == len(adjacency):  # type: ignore[arg-type]
        edges = [
            {**edge, "source": node.get("id"), "target": edge.get("id")}
            if isinstance(edge, dict)
            else edge
            for node, row in zip(document["nodes"], document["adjacency"], strict=True)
            for edge in row
        ]
        return document | {"edges": edges}
    if isinstance(elements := document.get("elements"), dict):
        parts = {key: elements.get(key, []) for key in ("nodes", "edges")}
        if all(_are(part, dict) for part in parts.values()):
            return document | {key: [x.get("data") for x in part] for key, part in parts.items()}
    return document if document.keys() & {"nodes", "edges", "links"} else None


def _from_neighbours(document: dict[Any, Any], options: TableOptions, notes: list[str]) -> Listing:
    """Each vertex maps to its neighbours, which may map to weights or to attributes."""
    edges, plain = [], dict[str, Any]()
    for vertex, ends in document.items():
        for end in ends:
            data = ends[end] if isinstance(ends, dict) else plain
            if data != 0:
                edges.append((vertex, end, data if isinstance(data, dict) else {"weight": data}))
    is_full = all(
        isinstance(ends, dict) and ends.keys() == document.keys() for ends in document.values()
    )
    if options.is_open and is_full and any(document[v][u] != document[u][v] for u, v, _ in edges):
        raise InputError(
            f"The outer keys may be the tails of the arcs, for {option('format', 'adjlist')}, or "
            f"the columns of a matrix, as pandas writes them, for {option('format', 'matrix')}."
        )
    vertices, _ = number_labels(list(map(vertex_label, [*document, *(e[1] for e in edges)])))
    listing = list_attributed([(vertex, plain) for vertex in vertices], edges, True, notes)
    return replace(listing, read_as="an adjacency list")


def _from_table(names: list[Any], rows: Any, options: TableOptions, notes: list[str]) -> Listing:
    cells = _cells([names, *([("" if x is None else x) for x in row] for row in rows)])
    if not all(cells):
        raise InputError("A row is empty; give each edge both of its ends.")
    table = Table(cells, list(range(1, len(cells) + 1)), BRACKETED, notes)
    return read_table(table, options._replace(header=True if cells[0][0] else None))


def _cells(rows: list[Any]) -> list[list[str]]:
    """Make text of the cells in place, so that it takes the memory of the numbers before it."""
    for index, row in enumerate(rows):
        if any(type(cell) not in _SCALARS for cell in row):
            raise InputError(f"A row is {quote(row)}; give an edge such as [1, 2], or numbers.")
        rows[index] = [clean_text(str(cell)).strip() for cell in row].copy()  # no spare places
    return rows


def _are(values: Any, kind: Any) -> bool:
    return isinstance(values, list | tuple) and all(isinstance(value, kind) for value in values)
