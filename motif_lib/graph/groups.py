"""Many graphs in one table of rows, and batches of them that are counted as one.

No connected motif can span two graphs of a disjoint union, and a call for each small graph would
cost more than its counting.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.graph.columns import Columns, number_values, taken
from motif_lib.graph.ids import distinct_values, integers, number_ids, stable_order
from motif_lib.graph.memory import Graph, numbered_graph

# Few enough for a batch to stay in the processor's cache.
BATCH_ROWS = 2**16
_ROWS_PER_GRAPH = 16  # what a graph costs beside its own


class Groups(NamedTuple):
    """A declared vertex is a self-loop, which makes a vertex and no edge."""

    keys: Columns  # a value for each graph
    group: np.ndarray  # each row's graph
    src: pa.Array
    dst: pa.Array
    loops: int = 0  # of the source itself
    bad_rows: int = 0
    # The others that were read. Declared vertices come last, and have none.
    columns: Columns | None = None

    @staticmethod
    def of(columns: Columns, src: pa.Array, dst: pa.Array) -> "Groups":
        """From a value of each column for each row."""
        if not columns:
            return Groups({}, np.zeros(len(src), np.int64), src, dst)
        group, count = number_values(columns.values())
        some_row = np.zeros(count, np.int64)
        some_row[group] = np.arange(len(group))
        return Groups(taken(columns, some_row), group, src, dst)

    @property
    def graphs(self) -> int:
        return len(next(iter(self.keys.values()))) if self.keys else 1

    def batches(self, most_rows: int) -> Iterator["Groups"]:
        """A graph of over ``most_rows`` is a batch by itself."""
        order = stable_order(self.group)
        rows = np.bincount(self.group, minlength=self.graphs)
        starts = np.r_[0, np.cumsum(rows)]
        for first, stop in batch_bounds(rows, rows > most_rows):
            mine = order[starts[first] : starts[stop]]
            keys = {name: values[first:stop] for name, values in self.keys.items()}
            ends = (end.take(integers(mine)) for end in (self.src, self.dst))
            yield Groups(keys, self.group[mine] - first, *ends)

    def numbered(self) -> tuple[pa.Array, np.ndarray, np.ndarray, np.ndarray]:
        """The ids of each graph in turn, where each graph's start, and both ends among them."""
        ids, (src, dst) = number_ids([[self.src], [self.dst]])
        if self.graphs == 1:
            return ids, np.array([0, len(ids)]), src, dst
        shift = self.group * len(ids)
        pairs, ends = distinct_values(np.concatenate([shift + src, shift + dst]))
        starts = np.searchsorted(pairs, np.arange(self.graphs + 1) * len(ids))
        return (
            ids.take(integers(pairs % max(len(ids), 1))),
            starts,
            ends[: len(src)],
            ends[len(src) :],
        )

    def union(self, directed: bool) -> Graph:
        """Its vertices have the keys as their columns."""
        ids, starts, src, dst = self.numbered()
        graph = numbered_graph(ids, src, dst, directed, starts if self.graphs > 1 else None)
        return replace(graph, vertex_columns=taken(self.keys, graphs_of(starts)))


def graphs_of(starts: np.ndarray) -> np.ndarray:
    """Each vertex's graph in a union."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def batch_bounds(rows: np.ndarray, is_alone: np.ndarray) -> list[tuple[int, int]]:
    """Runs of graphs that have so many ``rows`` each."""
    spent = np.cumsum(rows + _ROWS_PER_GRAPH) // BATCH_ROWS
    is_cut = (spent[1:] != spent[:-1]) | is_alone[1:] | is_alone[:-1]
    return list(
        pairwise([0, *(np.flatnonzero(is_cut) + 1).tolist(), len(rows)] if len(rows) else [])
    )
