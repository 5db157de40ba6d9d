"""Formats that have a parser of their own: GML, GraphML, GEXF and xlsx."""

import csv
import io
import re
import warnings
from dataclasses import replace
from typing import Any
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, as_typed_ids
from motif_lib.graph.memory import EdgeList
from motif_lib.reading.bipartite import kept_apart
from motif_lib.reading.foreign import XGMML
from motif_lib.reading.formats.base import File
from motif_lib.reading.objects import networkx_edges
from motif_lib.reading.text.grid import find_grid, grid_edges
from motif_lib.reading.text.layout import find_layout
from motif_lib.reading.text.lines import HEAD_BYTES
from motif_lib.spelling import option

_LOST_DIGITS = "(a number of over 15 digits)"


def gml(file: File) -> EdgeList:
    import networkx as nx

    text = b"".join(file.blocks()).decode()
    # NetworkX refuses repeated edges unless it is told to expect them.
    if not re.search(r"(?m)^\s*multigraph\s+1", text):
        text = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label=None)
    except Exception as error:  # on malformed input it raises many kinds
        raise file.error(
            f"not valid GML, or cut short: {str(error)[:200]} (line, column)"
        ) from error
    labels = nx.get_node_attributes(graph, "label")
    if len(set(map(str, labels.values())) - {""}) < len(graph):
        return networkx_edges(graph, file.options)
    renamed = nx.relabel_nodes(graph, {v: str(label) for v, label in labels.items()})
    named = networkx_edges(renamed, file.options)
    columns = named.src, named.dst, named.vertices, named.right
    src, dst, ids, right = (list(map(as_typed_ids, each)) for each in columns)
    return EdgeList(src, dst, ids, right=right)


def xml_graph(file: File) -> EdgeList:
    """GraphML and GEXF, which write nodes and edges alike.

    By the XML parser alone: NetworkX stops at attributes that we would never read.
    """
    nodes: list[str] = []
    edges: list[tuple[str, str, int, bool]] = []
    graphs = 0
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        tag = tag.removeprefix("graphml:").removeprefix("gexf:")
        if not open_tags and tag not in ("graphml", "gexf"):
            what = XGMML if tag == "graph" else f"a document of <{tag}>, not GraphML or GEXF"
            raise MotifError(f"{file.name} seems to be {what}")
        if tag == "node" and attributes.get("id"):
            nodes.append(attributes["id"])
        elif tag == "edge":
            ends = attributes.get("source", ""), attributes.get("target", "")
            own = attributes.get("type" if open_tags[0] == "gexf" else "directed")
            is_arc = are_directed[-1] if own is None else own in ("true", "1", "directed")
            edges.append((*ends, parser.CurrentLineNumber, is_arc))
        elif tag == "hyperedge":
            raise file.error("hyperedges cannot be counted", parser.CurrentLineNumber)
        graphs += tag == "graph" and len(open_tags) == 1
        default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
        are_directed.append(default == "directed" if tag == "graph" else are_directed[-1])
        open_tags.append(tag)

    def end(_: str) -> None:
        open_tags.pop()
        are_directed.pop()

    def refuse_entity(*_: Any) -> None:
        raise file.error("XML entities are not read", parser.CurrentLineNumber)

    open_tags: list[str] = []
    are_directed = [False]  # by default, inside each of the open tags
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = refuse_entity
    try:
        for block in file.blocks():
            parser.Parse(block)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise file.error(f"not valid XML, or cut short ({error})") from error
    if graphs != 1:
        raise file.error(f"it holds {graphs} graphs, and one can be read")
    src, dst, lines, is_arc = np.array(edges, dtype=object).reshape(-1, 4).T
    bad = (src == "") | (dst == "")
    file.reject(bad, lines, "an endpoint is missing")
    a, b, ids = (as_typed_ids(pa.array(ids, TEXT)) for ids in (src[~bad], dst[~bad], nodes))
    file.doubt_undeclared(graph := EdgeList([a], [b], [ids], file.bad_rows))
    return file.with_direction(graph, is_arc[~bad].astype(bool))


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and abs(value) >= 10**15:
        return _LOST_DIGITS
    return "" if value is None else str(value).replace("\n", " ").replace("\r", " ")


def _sheet_rows(file: File) -> list[tuple[Any, ...]]:
    import openpyxl

    with open(file.path, "rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
                sheets[sheet.title] = list(sheet.values)
        except Exception as error:  # on malformed input it raises many kinds
            raise file.error(f"not a valid workbook ({error})") from error
    filled = [title for title, rows in sheets.items() if any(map(any, rows))] or list(sheets)[:1]
    wanted = file.options.sheet
    named = [title for title in sheets if title.lower() == (wanted or "edges").lower()]
    if not named and (wanted or len(filled) != 1):
        raise MotifError(
            f"{file.name} has the sheets {', '.join(filled)}: choose one with {option('sheet')}"
        )
    return sheets[(named or filled)[0]]


def xlsx(file: File) -> EdgeList:
    """As the CSV that it would be saved as, so that titles and headers are found the same way."""
    rows = [list(map(_cell_text, row)) for row in _sheet_rows(file)]
    margin = min(
        (next(i for i, cell in enumerate(row) if cell) for row in rows if any(row)), default=0
    )
    text, width = io.StringIO(), max(map(len, rows), default=0)
    csv.writer(text, lineterminator="\n").writerows(
        (row + [""] * width)[margin:width] for row in rows
    )
    content, options = text.getvalue(), replace(file.options, delimiter=",")
    head = content[: content.find("\n", HEAD_BYTES) + 1 or None]
    if grid := find_grid(head, options):
        return grid_edges([content.encode()], grid, file.name, options)
    edges = file.rows(layout := find_layout(head, file.name, options), [content.encode()])
    if any(ids.type == TEXT and _LOST_DIGITS in ids.to_pylist() for ids in edges.src + edges.dst):
        raise MotifError(
            f"{file.name} has ids of over 15 digits, which Excel rounds: store them as text"
        )
    return kept_apart(edges, options, layout.ends)
