"""Edges from objects in memory. A library is looked at only if the caller has imported it."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, as_ids, integers
from motif_lib.graph.memory import EdgeList, Graph, check_fits
from motif_lib.reading.columns import pick_columns
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.tables import column_edges, table_edges
from motif_lib.spelling import option
from motif_lib.table import Table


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
    if (
        options.group_by is not None
        and not hasattr(source, "columns")
        and not isinstance(source, (np.ndarray, list))
    ):
        raise MotifError(
            f"{option('group_by')} needs a table with columns, not {type(source).__name__}"
        )
    if isinstance(source, Graph):
        yield source.edge_list()
    elif isinstance(source, Table):
        yield from table_edges(source.to_arrow(), "the table", options)
    elif isinstance(source, GraphTables) and source.edges is not None:
        ids = [] if source.vertices is None else source.vertices.to_arrow()["id"].chunks
        yield from table_edges(source.edges.to_arrow(), "the result", options)
        yield EdgeList(vertices=[as_ids(chunk, "its ids") for chunk in ids])
    elif isinstance(source, pa.Table):
        yield from table_edges(source, "the table", options)
    elif is_instance(source, "pandas", "DataFrame"):
        unnamed = list(source.columns) == list(range(source.shape[1]))
        names = ["" if unnamed else str(name) for name in source.columns]
        picked = [source.iloc[:, i] for i in pick_columns(names, options, "the DataFrame")]
        yield from column_edges([[id_array(column) for column in picked]], "the DataFrame", options)
    elif is_instance(source, "scipy.sparse", "spmatrix", "sparray"):
        yield matrix_edges(source)
    elif is_instance(source, "networkx", "Graph"):
        yield networkx_edges(source)
    elif isinstance(source, (np.ndarray, list, tuple, set, range)) or hasattr(source, "__array__"):
        yield from _array_edges(source, options)
    else:
        raise MotifError(
            f"cannot read a graph from {type(source).__name__}. Pass a path, a Spark or pandas "
            "DataFrame, a GraphFrame, an (m, 2) array, a SciPy sparse matrix or a NetworkX graph"
        )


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


def _array_edges(source: Any, options: ReadOptions) -> Iterator[EdgeList]:
    listed = isinstance(source, (list, tuple, set))
    array = np.array(list(source), dtype=object) if listed else np.asarray(source)
    if options.vertex_list and array.ndim == 1:
        array = array[:, None]
    elif array.size == 0 and array.ndim == 1:
        return
    elif array.ndim != 2 or (
        array.shape[1] != 2 + (options.group_by is not None) and options.src is None
    ):
        raise MotifError(
            f"an array of edges has shape (m, 2), not {array.shape}. Pick two columns with "
            f"{option('src')} and {option('dst')}, transpose it,"
            " or wrap an adjacency matrix in scipy.sparse.coo_matrix"
        )
    picked = pick_columns([""] * array.shape[1], options, "the array")
    yield from column_edges([[id_array(array[:, i]) for i in picked]], "the array", options)


def matrix_edges(matrix: Any) -> EdgeList:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise MotifError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    check_fits(matrix.nnz, matrix.shape[0])
    rows, columns = matrix.nonzero()
    return EdgeList([integers(rows)], [integers(columns)], [integers(np.arange(matrix.shape[0]))])


def networkx_edges(graph: Any) -> EdgeList:
    nodes = list(graph)
    if set(map(type, nodes)) <= {int} and max(map(abs, nodes), default=0) < 2**63:
        # The common case, several times faster, which counts when there are thousands of graphs.
        ends = np.fromiter(chain.from_iterable(graph.edges()), np.int64)
        return EdgeList([integers(ends[::2])], [integers(ends[1::2])], [integers(np.array(nodes))])
    ids = as_ids(id_array(_plain_nodes(nodes)), "the graph's nodes")
    if ids.null_count or (ids.type == TEXT and len(ids.unique()) < len(ids)):
        raise MotifError("two nodes have the same text, such as 1 and '1', or one is NaN: relabel")
    place = dict(zip(nodes, range(len(nodes))))
    ends = np.fromiter(map(place.__getitem__, chain.from_iterable(graph.edges())), np.int64)
    return EdgeList([ids.take(ends[::2])], [ids.take(ends[1::2])], [ids])


def _plain_nodes(nodes: Sequence[Any]) -> Sequence[Any]:
    """Tuples, as in a grid graph, and other objects stand for their text."""
    kinds = set(map(type, nodes))
    plain = all(issubclass(kind, (str, Integral)) and kind is not bool for kind in kinds)
    return nodes if plain else list(map(str, nodes))
