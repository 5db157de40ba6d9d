"""The graphs of NetworkX and igraph, with their attributes."""

from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np

from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, as_ids, id_array, integers
from motif_lib.graph.memory import EdgeList
from motif_lib.reading.bipartite import with_sides
from motif_lib.reading.direction import with_direction
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.wanted import attributes, record_attributes

_TWO_SIDES = {"True", "False", "0", "1"}


def view_edges(view: Any, options: ReadOptions) -> EdgeList:
    pairs = [edge[:2] for edge in view]  # a key or the attributes may follow
    rows = _labelled_edges(list(dict.fromkeys(chain.from_iterable(pairs))), pairs)
    return with_direction(rows, type(view).__name__.startswith(("In", "Out")), options)


def igraph_edges(graph: Any, options: ReadOptions) -> EdgeList:
    ids = integers(np.arange(graph.vcount()))
    if "name" in graph.vs.attributes():
        names = graph.vs["name"]
        if None not in names and len(set(map(str, names)) - {""}) == len(names):
            ids = as_ids(id_array(_plain_nodes(names)), "the graph's names")
        else:
            options.doubt("the graph's names are repeated or missing, so its ids are its numbers")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64)
    rows = EdgeList([ids.take(integers(ends[::2]))], [ids.take(integers(ends[1::2]))], [ids])
    vs, es, name = graph.vs, graph.es, "the graph"
    if options.reads_columns:
        of_vertices = options.for_vertices()
        rows.vertex_columns = attributes(vs.attributes(), vs.__getitem__, name, of_vertices)
    if options.reads_columns and len(rows):
        rows.columns = attributes(es.attributes(), es.__getitem__, name, options)
    rows = with_sides(rows, vs["type"]) if _has_igraph_sides(graph) else rows
    return with_direction(rows, graph.is_directed(), options)


def _has_igraph_sides(graph: Any) -> bool:
    """igraph marks the sides in ``type``, a name that other graphs use for other things."""
    if "type" not in graph.vs.attributes() or not set(map(str, graph.vs["type"])) <= _TWO_SIDES:
        return False
    return graph.is_bipartite()


def networkx_edges(
    graph: Any, options: ReadOptions, name: str = "the graph", is_saved: bool = False
) -> EdgeList:
    rows = _labelled_edges(list(graph), graph.edges())
    if options.reads_columns:
        nodes, edges = list(graph.nodes.values()), [each[2] for each in graph.edges(data=True)]
        rows.vertex_columns = record_attributes(nodes, name, options.for_vertices(), is_saved)
        rows.columns = record_attributes(edges, name, options, is_saved)
    if "bipartite" in next(iter(graph.nodes.values()), ()):
        rows = with_sides(rows, [mark for _, mark in graph.nodes(data="bipartite")])
    return with_direction(rows, graph.is_directed(), options)


def _labelled_edges(nodes: list[Any], pairs: Iterable[Sequence[Any]]) -> EdgeList:
    if set(map(type, nodes)) <= {int} and max(map(abs, nodes), default=0) < 2**63:
        # The common case, several times faster, which counts when there are thousands of graphs.
        ends = np.fromiter(chain.from_iterable(pairs), np.int64)
        return EdgeList([integers(ends[::2])], [integers(ends[1::2])], [integers(np.array(nodes))])
    ids = as_ids(id_array(_plain_nodes(nodes)), "the graph's nodes")
    if ids.null_count or (ids.type == TEXT and len(ids.unique()) < len(ids)):
        raise MotifError("two nodes have the same text, such as 1 and '1', or one is NaN: relabel")
    place = dict(zip(nodes, range(len(nodes))))
    ends = np.fromiter(map(place.__getitem__, chain.from_iterable(pairs)), np.int64)
    return EdgeList([ids.take(ends[::2])], [ids.take(ends[1::2])], [ids])


def _plain_nodes(nodes: Sequence[Any]) -> Sequence[Any]:
    """Tuples, as in a grid graph, and other objects stand for their text."""
    classes = set(map(type, nodes))
    plain = all(issubclass(cls, (str, Integral)) and cls is not bool for cls in classes)
    return nodes if plain else list(map(str, nodes))
