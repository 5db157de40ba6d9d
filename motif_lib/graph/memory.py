"""A simple graph held in memory, and the cleaning that produces it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.ids import lower_case, number_ids
from motif_lib.kernels.csr import Csr, arcs_of, count_arcs, distinct_edges, edge_states, ranked_csr
from motif_lib.machine import machine_memory
from motif_lib.spelling import option
from motif_lib.waiting import in_background, progress, result_of

MAX_VERTICES = 2**31 - 1
MAX_EDGES = 2**32 - 1
# Peak bytes while a graph is built and its global profile counted.
BYTES_PER_ROW, BYTES_PER_VERTEX = 48, 128
_ROWS_WORTH_WAITING_FOR = 10**6


@dataclass(frozen=True)
class GraphStats:
    """The size of a simple graph, and how many rows of its source were not edges of it."""

    vertices: int
    edges: int
    self_loops_dropped: int = 0
    duplicates_dropped: int = 0
    bad_rows_skipped: int = 0
    arcs: int | None = None  # if it is directed. A mutual edge is two arcs, and one of the edges

    def summary(self) -> dict[str, Any]:
        facts = {name: value for name, value in vars(self).items() if value is not None}
        return {name: value for name, value in facts.items() if value or name != "bad_rows_skipped"}


class Ranked(NamedTuple):
    """A graph without its ids."""

    csr: Csr
    states: np.ndarray | None = None  # if it is directed, its ``edge_states``


@dataclass
class EdgeList:
    """Edges as a source gives them, in chunks of ids, and any vertices that it declares."""

    src: list[pa.Array] = field(default_factory=list)
    dst: list[pa.Array] = field(default_factory=list)
    vertices: list[pa.Array] = field(default_factory=list)
    bad_rows: int = 0
    group: list[pa.Array] = field(default_factory=list)  # each row's graph, under `group_by`
    graph_of: np.ndarray | None = None  # in a collection, the graph of each of `vertices`
    right: list[pa.Array] = field(default_factory=list)  # one side's ids, if it declares two sides

    @staticmethod
    def from_columns(columns: Sequence[pa.Array], bad_rows: int = 0) -> "EdgeList":
        src, dst, *group = columns
        return EdgeList([src], [dst], [], bad_rows, group)

    def __len__(self) -> int:
        return sum(map(len, self.src))

    def in_lower_case(self) -> "EdgeList":
        ids = self.src, self.dst, self.vertices, self.right
        src, dst, vertices, right = (list(map(lower_case, chunks)) for chunks in ids)
        return replace(self, src=src, dst=dst, vertices=vertices, right=right)

    @staticmethod
    def of(chunks: Iterable["EdgeList"]) -> "EdgeList":
        """Joined, stopping as soon as they outgrow this machine."""
        edges, rows = EdgeList(), 0
        for chunk in chunks:
            edges.src += chunk.src
            edges.dst += chunk.dst
            edges.vertices += chunk.vertices
            edges.group += chunk.group
            edges.right += chunk.right
            edges.bad_rows += chunk.bad_rows
            edges.graph_of = chunk.graph_of
            rows += len(chunk)
            check_fits(rows)
        return edges


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple graph, ready for any number of calls. Only ``stats`` is public."""

    ids: pa.Array  # sorted, so that nothing depends on the order of the input
    rank: np.ndarray  # the vertex of `csr` for each of `ids`
    csr: Csr
    stats: GraphStats
    graph_of: np.ndarray | None = None  # in a collection, the graph of each of `ids`
    doubts: tuple[str, ...] = ()  # about how it was read, for every result that it leads to
    states: np.ndarray | None = None
    sides: np.ndarray | None = None  # for each of `ids`, whether it is among the source's `right`

    def __repr__(self) -> str:
        arcs = "" if self.states is None else f", {self.stats.arcs:,} arcs"
        return f"Graph({self.stats.vertices:,} vertices, {self.stats.edges:,} edges{arcs})"

    def ranked(self) -> Ranked:
        return Ranked(self.csr, self.states)

    def undirected(self) -> "Graph":
        stats = self.stats
        if stats.arcs is None:
            return self
        repeats = stats.duplicates_dropped + stats.arcs - stats.edges
        return replace(
            self, states=None, stats=replace(stats, duplicates_dropped=repeats, arcs=None)
        )

    def edge_positions(self) -> tuple[np.ndarray, np.ndarray]:
        """For each edge of ``csr``, where in ``ids`` its smaller and its larger id stand."""
        low, high = self._ends()
        return np.minimum(low, high), np.maximum(low, high)

    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        position = np.empty_like(self.rank)
        position[self.rank] = np.arange(len(self.rank), dtype=np.uint32)
        low, high = self.csr.edge_ends()
        return position[low], position[high]

    def edge_list(self) -> EdgeList:
        """Each edge, or if it is directed each arc."""
        if self.states is None:
            src, dst = self.edge_positions()
        else:
            src, dst = arcs_of(*self._ends(), self.states)
        ends = [self.ids.take(src)], [self.ids.take(dst)]
        right = [] if self.sides is None else [self.ids.filter(pa.array(self.sides))]
        return EdgeList(*ends, [self.ids], graph_of=self.graph_of, right=right)


def simple_graph(edges: EdgeList, directed: bool = False) -> Graph:
    """Drop repeats and self-loops, and unless it is wanted direction. Every id stays a vertex."""
    if len(edges) < _ROWS_WORTH_WAITING_FOR:
        return _simple_graph(edges, directed)
    with progress("build the graph", lambda: 0):
        return result_of(in_background(lambda: _simple_graph(edges, directed)))


def _simple_graph(edges: EdgeList, directed: bool) -> Graph:
    rows = len(edges)
    check_fits(rows, sum(map(len, edges.vertices)))
    ids, (src, dst, _, right) = number_ids([edges.src, edges.dst, edges.vertices, edges.right])
    check_fits(rows, len(ids))
    rows_read = (src, dst) if directed else None
    src, dst, loops = distinct_edges(len(ids), src, dst)
    csr, rank = ranked_csr(len(ids), src, dst)
    states = None if rows_read is None else edge_states(csr, rank, *rows_read)
    arcs = None if states is None else count_arcs(states)
    stats = GraphStats(len(ids), csr.m, loops, rows - loops - (arcs or csr.m), edges.bad_rows, arcs)
    is_collection = edges.graph_of is not None and len(edges.graph_of) == len(ids)
    graph_of = edges.graph_of if is_collection else None
    sides = np.bincount(right, minlength=len(ids)) > 0 if len(right) else None
    return Graph(ids, rank, csr, stats, graph_of, states=states, sides=sides)


def check_fits(rows: int, vertices: int = 0) -> None:
    needed = rows * BYTES_PER_ROW + vertices * BYTES_PER_VERTEX
    if needed > 2**26 and (
        rows > MAX_EDGES or vertices > MAX_VERTICES or needed > machine_memory()
    ):
        raise MotifError(
            f"the graph is too large for this machine: {rows:,} rows and {vertices:,} listed "
            f"vertices need about {needed / 2**30:,.1f} GiB, and it has "
            f"{machine_memory() / 2**30:,.1f}. Use Spark: {option('engine', 'graphframes')}, "
            "on an edge list or Parquet files that the executors can read"
        )
