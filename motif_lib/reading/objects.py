"""Edges from objects in memory. A library is looked at only if the caller has imported it."""

import io
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, as_ids, integers
from motif_lib.graph.memory import EdgeList, Graph
from motif_lib.reading.bipartite import with_sides
from motif_lib.reading.direction import with_direction
from motif_lib.reading.ends import doubt_ends
from motif_lib.reading.matrices import (
    Cells,
    is_matrix,
    labelled_alike,
    matrix_edges,
    names_ends,
    sparse_edges,
)
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.tables import picked_edges, table_edges
from motif_lib.spelling import option
from motif_lib.table import Table

_TWO_SIDES = {"True", "False", "0", "1"}


class GraphTables(ABC):
    """A graph as a table of edges and perhaps one of vertices, as a result may hold them."""

    @property
    @abstractmethod
    def edges(self) -> Table | None: ...

    @property
    @abstractmethod
    def vertices(self) -> Table | None: ...


def is_instance(value: object, module: str, *classes: str) -> bool:
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in classes)


def object_edges(source: Any, options: ReadOptions) -> Iterator[EdgeList]:
    source = _as_arrow(source)
    has_columns = hasattr(source, "columns") or isinstance(source, (np.ndarray, list))
    if options.group_by is not None and not has_columns:
        raise MotifError(
            f"{option('group_by')} needs a table with columns, not {type(source).__name__}"
        )
    if isinstance(source, Graph):
        yield loaded_graph(source, options).edge_list()
    elif isinstance(source, GraphTables) and source.edges is not None:
        ids = [] if source.vertices is None else source.vertices.to_arrow()["id"].chunks
        for rows in table_edges(source.edges.to_arrow(), "the result", options):
            yield with_direction(rows, False, options)
        yield EdgeList(vertices=[as_ids(chunk, "its ids") for chunk in ids])
    elif isinstance(source, pa.Table):
        yield from table_edges(source, "the table", options)
    elif is_instance(source, "pandas", "DataFrame"):
        yield from _frame_edges(source, options)
    elif is_instance(source, "scipy.sparse", "spmatrix", "sparray"):
        yield sparse_edges(source, "the sparse matrix", options)
    elif is_instance(source, "networkx", "Graph"):
        yield networkx_edges(source, options)
    elif is_instance(source, "igraph", "Graph"):
        yield with_direction(_igraph_edges(source, options), source.is_directed(), options)
    elif type(source).__module__ == "networkx.classes.reportviews" and _views_edges(source):
        pairs = [edge[:2] for edge in source]  # a key or the attributes may follow
        rows = _labelled_edges(list(dict.fromkeys(chain.from_iterable(pairs))), pairs)
        yield with_direction(rows, type(source).__name__.startswith(("In", "Out")), options)
    elif hasattr(source, "__array__") or (
        isinstance(source, Iterable) and not isinstance(source, (Mapping, bytes, io.IOBase))
    ):
        yield from array_edges(source, "the array", options)
    else:
        raise MotifError(
            f"cannot read a graph from {type(source).__name__}. Pass a path, a Spark, pandas or "
            "Polars DataFrame, a GraphFrame, pairs, a matrix, or a NetworkX or igraph graph"
        )


def _as_arrow(source: Any) -> Any:
    """Whatever offers a table as Arrow's stream. pandas does too, but may hold a matrix."""
    source = source.collect() if is_instance(source, "polars", "LazyFrame") else source
    is_table = hasattr(source, "__arrow_c_stream__") and not hasattr(source, "dtype")
    if (
        not is_table
        or is_instance(source, "pandas", "DataFrame")
        or type(source) is pa.ChunkedArray
    ):
        return source
    # Polars streams a kind of text that older Arrows lack, and numbers a bare array's columns.
    table = source.to_arrow() if is_instance(source, "polars", "DataFrame") else pa.table(source)
    return np.asarray(source) if table.column_names[:1] == ["column_0"] else table


def loaded_graph(graph: Graph, options: ReadOptions) -> Graph:
    if options.directed and graph.states is None:
        raise MotifError(
            f"this graph was loaded without its direction: load it with {option('directed', True)}"
        )
    if graph.states is not None:
        options.declared.add("direction")
    return graph if options.directed else graph.undirected()


def _views_edges(view: object) -> bool:
    if "Degree" in type(view).__name__:
        raise MotifError("these pairs are vertices and their degrees: pass the graph itself")
    return "Edge" in type(view).__name__


def _frame_edges(frame: Any, options: ReadOptions) -> Iterator[EdgeList]:
    name = "the DataFrame"
    if not options.names_columns and (matrix := _frame_matrix(frame)):
        yield matrix_edges(matrix[0], name, options, *matrix[1:])
        return
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    names = ["" if unnamed else str(column) for column in frame.columns]
    if unnamed and len(names) > 2 and not options.names_columns:
        doubt_ends(frame.head(1000).astype(str).to_numpy().tolist(), name, options)
    yield from picked_edges(
        names, lambda at: [[id_array(frame.iloc[:, i]) for i in at]], name, options
    )


def _frame_matrix(frame: Any) -> tuple[Cells, list[str], list[str]] | None:
    """Its cells and labels, if it is a matrix. The rows' labels may be its first column."""
    from pandas.api.types import is_numeric_dtype

    if frame.shape[1] == len(frame) + 1 > 2 and frame.iloc[:, 0].is_unique:
        labels, rest = frame.iloc[:, 0], frame.iloc[:, 1:]
        if labelled_alike(list(map(str, labels)), list(map(str, rest.columns))):
            frame = rest.set_axis(labels)
    if frame.shape[1] < 3 < len(frame) or not all(map(is_numeric_dtype, frame.dtypes)):
        return None
    top, columns = frame.head(max(frame.shape[1], 100)), list(map(str, frame.columns))
    if not labelled_alike(list(map(str, top.index)), columns) and (
        names_ends(columns, len(frame), True)
        or not is_matrix(top.to_numpy(float, na_value=np.nan), len(top) == len(frame))
    ):
        return None
    return Cells.of(frame.to_numpy(float, na_value=np.nan)), list(map(str, frame.index)), columns


def id_array(values: Any) -> pa.Array:
    """One column. Integers that are too long, or mixed with text, become their digits."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "i":
        return integers(values)
    try:
        column = pa.array(values, from_pandas=True)
        return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    except (pa.ArrowException, OverflowError):
        return pa.array(list(map(_id_text, values)), TEXT)


def _id_text(value: object) -> str | None:
    if value is None or repr(value) in ("nan", "<NA>"):
        return None
    if isinstance(value, bool) or not isinstance(value, (str, Integral)):
        raise MotifError(f"ids must be integers or text, not {value!r}")
    return str(value)


def array_edges(source: Any, name: str, options: ReadOptions) -> Iterator[EdgeList]:
    """Pairs, an index of two rows, or a matrix."""
    is_typed = hasattr(source, "__array__")
    array = np.asarray(source) if is_typed else np.array(list(source), dtype=object)
    if options.vertex_list and array.ndim == 1:
        array = array[:, None]
    elif array.size == 0 and array.ndim == 1:
        return
    elif array.ndim == 2 and array.shape[1] != 2 and not options.names_columns:
        if len(array) == 2 and (is_typed or array.shape[1] > 3):
            if array.shape[1] == 3:
                options.doubt(f"{name} is read as three edges, with their ends in its two rows")
            array = array.T
        elif (values := _numbers(array)) is not None and is_matrix(values):
            yield matrix_edges(Cells.of(values), name, options)
            return
    is_table = array.ndim == 2 and (options.src is not None or options.vertex_list)
    if not is_table and array.shape[1:] != (2 + (options.group_by is not None),):
        raise MotifError(
            f"{name} has the shape {array.shape}, and is neither (m, 2) or (2, m) edges nor "
            f"plainly a matrix. Pick two columns with {option('src')} and {option('dst')}, or "
            "wrap a matrix in scipy.sparse.coo_matrix"
        )
    names = [""] * array.shape[1]
    yield from picked_edges(names, lambda at: [[id_array(array[:, i]) for i in at]], name, options)


def _numbers(array: np.ndarray) -> np.ndarray | None:
    if array.dtype.kind == "O" and all(isinstance(cell, Real) for cell in array[:100].flat):
        with suppress(TypeError, ValueError, OverflowError):
            return array.astype(float)
    return array if array.dtype.kind in "biuf" else None


def _igraph_edges(graph: Any, options: ReadOptions) -> EdgeList:
    ids = integers(np.arange(graph.vcount()))
    if "name" in graph.vs.attributes():
        names = graph.vs["name"]
        if None not in names and len(set(map(str, names)) - {""}) == len(names):
            ids = as_ids(id_array(_plain_nodes(names)), "the graph's names")
        else:
            options.doubt("the graph's names are repeated or missing, so its ids are its numbers")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64)
    rows = EdgeList([ids.take(integers(ends[::2]))], [ids.take(integers(ends[1::2]))], [ids])
    return with_sides(rows, graph.vs["type"]) if _has_igraph_sides(graph) else rows


def _has_igraph_sides(graph: Any) -> bool:
    """igraph marks the sides in ``type``, a name that other graphs use for other things."""
    if "type" not in graph.vs.attributes() or not set(map(str, graph.vs["type"])) <= _TWO_SIDES:
        return False
    return graph.is_bipartite()


def networkx_edges(graph: Any, options: ReadOptions) -> EdgeList:
    rows = _labelled_edges(list(graph), graph.edges())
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
    kinds = set(map(type, nodes))
    plain = all(issubclass(kind, (str, Integral)) and kind is not bool for kind in kinds)
    return nodes if plain else list(map(str, nodes))
