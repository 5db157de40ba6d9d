"""Tell a list or a mapping of graphs from one graph, which may be a list of pairs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.columns import plain
from motif_lib.graph.ids import integers
from motif_lib.graph.memory import Graph
from motif_lib.reading.objects import GraphTables, is_instance
from motif_lib.reading.reader import is_path, is_spark_frame
from motif_lib.reading.wanted import value_array


def _is_graph(item: Any) -> bool:
    if isinstance(item, (list, tuple)):  # two tuples in a tuple are more likely an edge's ends
        return isinstance(item, list) and all(np.ndim(each) == 1 for each in item[:1])
    return (
        isinstance(item, (Graph, GraphTables))
        or is_path(item)
        or is_spark_frame(item)
        or len(getattr(item, "shape", ())) == 2
        or any(hasattr(item, name) for name in ("edge_index", "is_directed", "columns"))
    )


def listed_graphs(source: Any) -> list[Any] | None:
    """``None`` if it is one graph."""
    is_column = isinstance(source, np.ndarray) or is_instance(source, "pandas", "Series")
    if isinstance(source, Mapping):
        source = list(source.values())
    elif not isinstance(source, (list, tuple)) and not (is_column and source.ndim == 1):
        return None
    return list(source) if len(source) and _is_graph(next(iter(source))) else None


def graph_names(source: Any) -> pa.Array:
    """A mapping's keys, or else the positions from 0."""
    if not isinstance(source, Mapping):
        return integers(np.arange(len(source)))
    names = plain(value_array(list(source)), "the mapping's keys")
    if names.null_count or len(names.unique()) < len(names):
        raise MotifError("two graphs' names have the same text, or one is empty")
    return names
