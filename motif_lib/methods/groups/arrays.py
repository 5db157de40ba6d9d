"""The connected orbits or motifs as one plain array, with a row for each thing that was given."""

from functools import partial

import numpy as np
import pyarrow as pa

from motif_lib.arrow import plain_values
from motif_lib.engines.threads import Threads
from motif_lib.graph.groups import batch_bounds
from motif_lib.graph.ids import stable_order
from motif_lib.graph.memory import numbered_graph
from motif_lib.kernels.csr import edges_of_rows
from motif_lib.methods.exact.family import Family, Request
from motif_lib.reading.positions import Positions

THINGS = ("vertices", "edges", "graphs")
_ROWS_PER_TURN = 2**13
Cell = tuple[int, int, int]  # a row, a column, and a count that 64 bits cannot hold


def feature_names(family: Family, of: str) -> list[str]:
    if of == "edges":
        return [field.name for field in family.edge_fields()]
    return family.connected_columns() if of == "vertices" else family.connected_motifs()


def feature_array(given: Positions, family: Family, of: str) -> np.ndarray:
    """Of 64-bit integers, or of Python's own where a count is too large for those."""
    graph_of = np.zeros(given.vertices, np.int64) if given.graph_of is None else given.graph_of
    src, dst = (np.ascontiguousarray(end, np.uint32) for end in (given.src, given.dst))
    # Each graph's vertices and rows must lie together, as they mostly do.
    vertex_order = _order(graph_of)
    if vertex_order is not None:
        place = np.argsort(vertex_order).astype(np.uint32)
        graph_of, src, dst = graph_of[vertex_order], place[src], place[dst]
    row_order = _order(row_graphs := graph_of[src])
    if row_order is not None:
        row_graphs, src, dst = row_graphs[row_order], src[row_order], dst[row_order]
    starts, row_starts = (
        np.searchsorted(g, np.arange(given.graphs + 1)) for g in (graph_of, row_graphs)
    )

    length = {"vertices": given.vertices, "edges": len(src), "graphs": given.graphs}[of]
    out = np.zeros((length, len(feature_names(family, of))), np.int64)
    is_alone = np.diff(starts) > family.most_in_a_union
    batches = batch_bounds(np.maximum(np.diff(row_starts), np.diff(starts)), is_alone)
    fill = partial(_fill, out, family, of, starts, row_starts, src, dst)
    alone = [each for each in batches if len(batches) == 1 or is_alone[each[0]]]
    rest = [each for each in batches if len(batches) > 1 and not is_alone[each[0]]]
    found = [
        *(fill(Threads(), each) for each in alone),
        *Threads().map("count", fill, [Threads(1)], rest),
    ]
    if large := [cell for cells in found for cell in cells]:
        out = out.astype(object)
        for row, column, count in large:
            out[row, column] = count
    order = {"vertices": vertex_order, "edges": row_order}.get(of)
    return out if order is None else out[np.argsort(order)]


def _order(graphs: np.ndarray) -> np.ndarray | None:
    return None if (graphs[:-1] <= graphs[1:]).all() else stable_order(graphs)


def _fill(
    out: np.ndarray,
    family: Family,
    of: str,
    starts: np.ndarray,
    row_starts: np.ndarray,
    src: np.ndarray,
    dst: np.ndarray,
    threads: Threads,
    batch: tuple[int, int],
) -> list[Cell]:
    first, stop = batch
    own, rows = starts[first : stop + 1] - starts[first], slice(row_starts[first], row_starts[stop])
    src, dst = (end[rows] - np.uint32(starts[first]) for end in (src, dst))
    is_union = own[-1] <= family.most_in_a_union or stop - first > 1
    graph = numbered_graph(pa.nulls(own[-1]), src, dst, family.directed, own if is_union else None)
    request = Request(family, of == "vertices", of == "edges")
    counted, names = family.count(graph.ranked(), request, threads), feature_names(family, of)
    if counted.edge_columns:
        edges = edges_of_rows(graph.csr, graph.rank, src, dst)
        by_edge = np.zeros((graph.csr.m + 1, len(names)), np.int64)  # a self-loop's are the last
        _write(by_edge[:-1], 0, counted.edge_columns(np.arange(graph.csr.m)))
        by_edge.take(edges, axis=0, out=out[rows], mode="clip")
        return []
    if counted.vertex_columns is None:
        columns = [
            np.atleast_1d(np.asarray(counted.counts[name], None if is_union else object))
            for name in names
        ]
        return _write(out[first:stop], first, columns)
    if is_union and counted.write_connected:
        counted.write_connected(graph.positions(), out[starts[first] : starts[stop]])
        return []
    places = list(map([field.name for field in family.vertex_fields()].index, names))

    def turn(start: int) -> list[Cell]:
        assert counted.vertex_columns is not None
        rank = graph.rank[start : start + _ROWS_PER_TURN].astype(np.intp)
        row = starts[first] + start
        columns = counted.vertex_columns(rank)
        return _write(out[row : row + len(rank)], row, [columns[place] for place in places])

    turns = threads.map("", turn, [], range(0, graph.csr.n, _ROWS_PER_TURN))
    return [cell for cells in turns for cell in cells]


def _write(out: np.ndarray, first_row: int, columns: list) -> list[Cell]:
    block, large = np.empty(out.shape[::-1], np.int64), []
    for place, column in enumerate(columns):
        values = column if isinstance(column, np.ndarray) else plain_values(column)
        if values.dtype == object:
            rows = np.flatnonzero(values >= 2**63).tolist()
            large += [(first_row + row, place, values[row]) for row in rows]
            values = np.minimum(values, 2**63 - 1)
        block[place] = values
    out[:] = block.T
    return large
