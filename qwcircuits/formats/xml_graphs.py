"""GraphML and GEXF.

networkx decodes the vertices and their attributes. The edges are taken from the XML itself, since
networkx refuses a mix of directed and undirected ones, and invents missing vertices.
"""

import io
import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import networkx as nx

from qwcircuits.errors import InputError
from qwcircuits.formats.attributed_graphs import Attributes, Edge, list_attributed, through_networkx
from qwcircuits.formats.listing import Listing, choose_graph
from qwcircuits.formats.text import counted, quote

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"
_OWN_NAMESPACES = re.compile(r"\{http://(?:graphml\.graphdrawing\.org|(?:www\.)?gexf\.net)/[^}]*\}")
# Attributes that need no declaring, under keys that no file can have.
_BUILT_IN = {"\0weight": "weight", "\0label": "label"}

_Values = tuple[tuple[str | None, str | None], ...]  # by the ids of their keys
_Link = tuple[str | None, str | None, bool | None, _Values]  # the ends, and any word on direction


def parse_graphml(text: str, graph_index: int | None, notes: list[str]) -> Listing:
    """Read GraphML. Vertices go by their ids."""
    root, links = _parse_xml(text, _graphml_link)
    if root.tag != "graphml":
        raise InputError(f"The XML is a {quote(root.tag)} document; give GraphML or GEXF.")
    chosen, keys = _choose(root, links, graph_index, notes), root.findall("key")
    if groups := len(list(chosen.iter("graph"))) - 1:
        notes.append(f"Read the contents of {counted(groups, 'nested graph')} as one graph.")
    names = {key.get("id"): key.get("yfiles.type") or key.get("attr.name", "") for key in keys}
    of_edges = [key for key in keys if key.get("for", "all") in ("edge", "all")]
    edges, directed = _edges(links, chosen.get("edgedefault") == "directed", names, of_edges)
    nodes = list(chosen.iter("node"))
    ids = _ids(nodes)
    chosen[:] = [*nodes, *chosen.iter("hyperedge")]
    for node in nodes:
        node[:] = node.findall("data")
        node.attrib.pop("yfiles.foldertype", None)
    root[:] = [*keys, chosen]
    root.set("xmlns", _GRAPHML)
    with through_networkx("GraphML"):
        graph = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    return list_attributed([(i, graph.nodes[i]) for i in ids], edges, directed, notes)


def parse_gexf(text: str, graph_index: int | None, notes: list[str]) -> Listing:
    """Read GEXF, of any version. Vertices go by their ids, and all times count as one."""
    root, links = _parse_xml(text, _gexf_link)
    chosen = _choose(root, links, graph_index, notes)
    if chosen.get("mode") == "dynamic":
        notes.append(
            "The graph changes with time; every vertex and edge that it ever has was read."
        )
    keys = chosen.findall("attributes[@class='edge']/attribute")
    # Gephi 0.7 uses the attribute "weight" without declaring it.
    names = {key.get("id"): key.get("title", "") for key in keys} | {"weight": "weight"}
    edges, directed = _edges(links, chosen.get("defaultedgetype") == "directed", names, keys)
    nodes = list(chosen.iter("node"))
    ids = _ids(nodes)
    for node in nodes:
        node[:] = [part for part in node if part.tag not in ("spells", "slices", "nodes", "edges")]
        for moment in ("start", "end"):
            node.attrib.pop(moment, None)
    chosen[:] = chosen.findall("attributes")
    for group in chosen:
        group.set("mode", "static")
    ElementTree.SubElement(chosen, "nodes").extend(nodes)
    root[:] = [chosen]
    root.set("xmlns", _GEXF)
    with through_networkx("GEXF"):
        graph = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    vertices = [(i, {k: v for k, v in graph.nodes[i].items() if v is not None}) for i in ids]
    return list_attributed(vertices, edges, directed, notes)


def _graphml_link(edge: Element) -> _Link:
    values: _Values = ()
    for part in edge.findall("data"):
        if len(part) == 0:
            values += ((part.get("key"), part.text or ""),)
        elif (label := part.find(".//{*}EdgeLabel")) is not None:  # a drawing of yEd's
            values += (("\0label", label.text),)
    stated = edge.get("directed")
    is_arc = None if stated is None else stated in ("true", "1")
    return edge.get("source"), edge.get("target"), is_arc, values


def _gexf_link(edge: Element) -> _Link:
    values = [(part.get("for"), part.get("value")) for part in edge.iter("attvalue")]
    values += [(key, edge.get(name)) for key, name in _BUILT_IN.items() if name in edge.attrib]
    stated = edge.get("type")
    is_arc = None if stated is None else stated == "directed"
    return edge.get("source"), edge.get("target"), is_arc, tuple(values)


def _choose(root: Element, links: list[_Link], index: int | None, notes: list[str]) -> Element:
    """Pick a graph, and keep only its edges in `links`."""
    chosen = choose_graph(root.findall("graph"), index, notes)
    *earlier, own = (len(list(part.iter("edge"))) for part in root[: list(root).index(chosen) + 1])
    del links[: sum(earlier)], links[own:]
    return chosen


def _ids(nodes: list[Element]) -> list[str | None]:
    ids = [node.get("id") for node in nodes]
    if None in ids:
        raise InputError(f"Node {ids.index(None) + 1} has no id; give it one.")
    return ids


def _edges(
    links: list[_Link], are_arcs: bool, names: dict[Any, str], keys: list[Element]
) -> tuple[list[Edge], bool]:
    """Use up `links`. Return the edges, and whether any is an arc; if so, all are made arcs.

    `are_arcs` holds for links that do not say, and `keys` give the defaults of their attributes.
    """
    names = names | _BUILT_IN
    defaults: Attributes = {
        names[key.get("id")]: value
        for key in keys
        if (value := key.findtext("default")) is not None
    }
    directed = any(are_arcs if is_arc is None else is_arc for _, _, is_arc, _ in links)
    edges: list[Edge] = []
    links.reverse()
    for number in range(1, len(links) + 1):
        tail, head, is_arc, values = links.pop()
        if tail is None or head is None:
            raise InputError(f"Edge {number} lacks its source or its target; give both.")
        try:
            data = defaults | {names[key]: value for key, value in values} if values else defaults
        except KeyError as error:
            raise InputError(
                f"Edge {number} has the attribute {quote(error.args[0])}, which the file does not "
                "declare; declare it or remove it."
            ) from None
        edges.append((tail, head, data))
        if directed and not (are_arcs if is_arc is None else is_arc) and tail != head:
            edges.append((head, tail, data))
    return edges, directed


def _parse_xml(text: str, read: Callable[[Element], _Link]) -> tuple[Element, list[_Link]]:
    """Parse XML, dropping the prefixes of GraphML and GEXF. Entities are refused unexpanded.

    Each edge is `read` as it closes, and left empty: whole, it would take twice the memory.
    """

    def refuse_entity(name: str, *_: object) -> None:
        raise InputError(
            f"The XML uses the entity {quote(name)}, and entities are not expanded; "
            "remove the DOCTYPE and write the text out."
        )

    # The declaration goes, since its encoding no longer holds.
    data = re.sub(r"\A\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text).encode()
    scanner = expat.ParserCreate()
    scanner.EntityDeclHandler = scanner.SkippedEntityHandler = refuse_entity
    unprefixed, links = cache(partial(_OWN_NAMESPACES.sub, "")), []
    try:
        scanner.Parse(data, True)
        for _, element in ElementTree.iterparse(io.BytesIO(data)):  # the root closes last
            element.tag = unprefixed(element.tag)
            if element.tag == "edge":
                links.append(read(element))
                element.clear()
    except (expat.ExpatError, ElementTree.ParseError) as error:
        raise InputError(f"This is not valid XML ({error}); correct it.") from None
    return element, links
