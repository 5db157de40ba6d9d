"""Give each row and each declared vertex its group.

A column that the edges lack comes from their ends, and an edge between two groups is in neither. A
declared vertex that lacks a column is in every group that its other columns allow.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.columns import (
    GRAPH,
    Columns,
    combined,
    graph_column,
    number_values,
    taken,
    whole,
)
from motif_lib.graph.groups import Groups
from motif_lib.graph.ids import common_type, decoded, number_ids
from motif_lib.graph.memory import MAX_VERTICES, EdgeList, check_fits
from motif_lib.reading.options import ReadOptions
from motif_lib.spelling import option


def collection_of(graphs: Sequence[EdgeList], names: pa.Array) -> EdgeList:
    """Graphs side by side. The same id may be in several."""
    rows = EdgeList.of(EdgeList(g.src, g.dst, g.vertices, g.bad_rows) for g in graphs)
    sizes = [len(g) for g in graphs], [sum(map(len, g.vertices)) for g in graphs]
    rows.columns, rows.vertex_columns = (
        {GRAPH: [graph_column(np.repeat(np.arange(len(graphs)), each), names)]} for each in sizes
    )
    return rows


def groups_of(rows: EdgeList, options: ReadOptions) -> Groups:
    import pyarrow.compute as pc

    keys, dtype = options.group_keys, common_type(rows.src + rows.dst + rows.vertices)
    src, dst, ids = (combined(c, "id").cast(dtype) for c in (rows.src, rows.dst, rows.vertices))
    given = whole(rows.vertex_columns)
    of_edges = {key: decoded(values) for key, values in whole(rows.columns).items()}
    of_vertices = {key: decoded(given[key]) for key in keys if key in given}
    if of_vertices:
        known = np.logical_and.reduce([np.asarray(c.is_valid()) for c in of_vertices.values()])
        ids, of_vertices = ids.filter(pa.array(known)), taken(of_vertices, np.flatnonzero(known))
    lacking = {key: values for key, values in of_vertices.items() if key not in of_edges}
    bad_rows = rows.bad_rows
    if lacking:
        kept, row, unknown = _from_the_ends(src, dst, ids, lacking, options)
        of_edges, bad_rows = taken(of_edges, kept) | taken(lacking, row), bad_rows + unknown
        src, dst = src.take(kept), dst.take(kept)
    if len(ids) and (rest := {key: of_edges[key] for key in keys if key not in of_vertices}):
        every = Groups.of(rest, src, dst)
        check_copies(len(ids), every.graphs)
        check_fits(len(ids) * every.graphs)
        vertex, group = np.divmod(np.arange(len(ids) * every.graphs), max(every.graphs, 1))
        ids, of_vertices = ids.take(vertex), taken(of_vertices, vertex) | taken(every.keys, group)
    columns = {
        key: combined([of_edges[key], of_vertices.get(key, pa.nulls(0))], key) for key in keys
    }
    groups = Groups.of(columns, *(combined([end, ids], "id") for end in (src, dst)))
    loops = pc.sum(pc.equal(src, dst)).as_py() or 0
    found = _with_empty_graphs(groups.keys, given)
    others = {key: values for key, values in of_edges.items() if key not in keys}
    return groups._replace(keys=found, loops=loops, bad_rows=bad_rows, columns=others)


def _from_the_ends(
    src: pa.Array, dst: pa.Array, ids: pa.Array, columns: Columns, options: ReadOptions
) -> tuple[np.ndarray, np.ndarray, int]:
    """The edges within a group, a row of ``columns`` for each, and how many had no group."""
    known, (a, b, listed) = number_ids([[src], [dst], [ids]])
    group = np.append(number_values(columns.values())[0], -1)
    row = np.full(len(known), -1)
    row[listed] = np.arange(len(listed))
    if len(twice := np.flatnonzero(group[row[listed]] != group[:-1])):
        raise MotifError(in_two_groups(ids[twice[0]].as_py()))
    is_unknown = (row[a] < 0) | (row[b] < 0)
    if is_unknown.any():
        ends = [a[is_unknown][0], b[is_unknown][0]]
        refuse_unknown(known[int(min(ends, key=row.__getitem__))].as_py(), options)
    is_within = group[row[a]] == group[row[b]]
    warn_of_crossing(int(np.count_nonzero(~is_within & ~is_unknown)), options)
    kept = np.flatnonzero(is_within & ~is_unknown)
    return kept, row[a[kept]], int(is_unknown.sum())


def _with_empty_graphs(keys: Columns, vertex_columns: Columns) -> Columns:
    """Only a collection knows of a graph without a vertex."""
    import pyarrow.compute as pc

    if list(keys) != [GRAPH] or not hasattr(vertex_columns.get(GRAPH), "dictionary"):
        return keys
    every, found = vertex_columns[GRAPH].dictionary, keys[GRAPH]
    empty = every.filter(pc.invert(pc.is_in(every, found.cast(every.type))))
    return {GRAPH: combined([found, empty], GRAPH)}


def in_two_groups(vertex: object) -> str:
    return (
        f"the vertex {vertex!r} is listed in two groups, so its edges have no one group. "
        f"Give the edges the columns of {option('group_by')} too"
    )


def refuse_unknown(vertex: object, options: ReadOptions) -> None:
    if not options.skip_bad_rows:
        raise MotifError(
            f"the vertex {vertex!r} has edges, but its value for {option('group_by')} is missing. "
            f"List it, or pass {option('skip_bad_rows', True)} to go on without such edges"
        )


def warn_of_crossing(rows: int, options: ReadOptions) -> None:
    if rows:
        options.warnings.add(f"rows that join two groups are in neither: {rows:,} were left out")


def check_copies(vertices: int, groups: int) -> None:
    if vertices * groups > MAX_VERTICES:
        raise MotifError(
            f"each of the {vertices:,} listed vertices would be in each of {groups:,} groups. Give "
            f"the vertices the columns of {option('group_by')} too, or pass the edges alone"
        )
