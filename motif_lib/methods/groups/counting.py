"""The exact profile of each of many graphs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.arrow import WIDE, in_id_order
from motif_lib.engines.threads import Threads
from motif_lib.graph.columns import Columns
from motif_lib.graph.groups import Groups
from motif_lib.graph.memory import GraphStats
from motif_lib.methods.exact.equations import count_columns
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.pivots import Total, exact_sum
from motif_lib.methods.exact.profile import tables_of, with_keys
from motif_lib.table import Table

_ROWS_FOR_ALL_CORES = 2**20


class Counts(NamedTuple):
    """Of some groups. The totals are of each motif, and of ``groups``, ``vertices`` and so on."""

    totals: Counter[str]
    tables: dict[str, pa.Table]


class GroupProfile(NamedTuple):
    counts: dict[str, int]
    tables: dict[str, Table]
    stats: GraphStats
    groups: int

    @staticmethod
    def of(
        totals: Counter[str], tables: dict[str, Table], request: Request, loops: int, bad_rows: int
    ) -> GroupProfile:
        arcs = totals["arcs"] if request.family.directed else None
        dropped = loops, totals["repeats"], bad_rows
        stats = GraphStats(totals["vertices"], totals["edges"], *dropped, arcs)
        counts = {field.name: totals[field.name] for field in request.family.motif_fields()}
        return GroupProfile(counts, tables, stats, totals["groups"])


def schemas(keys: Iterable[pa.Field], ids: pa.DataType, request: Request) -> dict[str, pa.Schema]:
    """Of the tables that are asked for."""
    family, keys = request.family, list(keys)
    own = {"groups": [("vertices", pa.int64()), ("edges", pa.int64()), *family.motif_fields()]}
    if request.per_vertex:
        own["vertices"] = [("id", ids), *family.vertex_fields()]
    if request.per_edge:
        own["edges"] = [("src", ids), ("dst", ids), *family.edge_fields()]
    return {name: pa.schema([*keys, *fields]) for name, fields in own.items()}


def summed(
    keys: Columns, stats: GraphStats, counts: Mapping[str, Total], request: Request
) -> Counts:
    """``counts`` has the ``vertices`` and the ``edges`` of each group too."""

    def column(values: Total, dtype: pa.DataType) -> pa.Array:
        if isinstance(values, np.ndarray):
            return count_columns(values[None], [dtype])[0]
        # C(n, 5) passes 38 digits near 100 million vertices. The summary has it all the same.
        return pa.array([int(values) if dtype != WIDE or values < 10**38 else None], dtype)

    schema = schemas([], pa.null(), request)["groups"]
    rows = pa.table([column(counts[field.name], field.type) for field in schema], schema)
    totals = {n: exact_sum(c) if isinstance(c, np.ndarray) else int(c) for n, c in counts.items()}
    totals |= {"groups": len(rows), "arcs": stats.arcs or 0, "repeats": stats.duplicates_dropped}
    return Counts(Counter(totals), {"groups": with_keys(keys, rows)})


def count_batch(request: Request, threads: Threads, batch: Groups) -> Counts:
    graph = batch.union(request.family.directed)
    counted, csr, starts = (
        request.family.count(graph.ranked(), request, threads),
        graph.csr,
        graph.starts,
    )
    sizes: dict[str, Total] = {"vertices": csr.n, "edges": csr.m}
    if starts is not None:
        sizes = {"vertices": np.diff(starts), "edges": np.diff(csr.edge_start[starts])}
    found = summed(batch.keys, graph.stats, sizes | counted.counts, request)
    found.tables.update(tables_of(graph, counted, request, threads, graph.vertex_columns))
    return found


def batches_for(groups: Groups, request: Request) -> Iterator[Groups]:
    return groups.batches(request.family.most_in_a_union // 2)


def profile_in_memory(request: Request, names: Mapping[str, str], groups: Groups) -> GroupProfile:
    small: list[Groups] = []
    counted = []
    for batch in batches_for(groups, request):
        if len(batch.group) < _ROWS_FOR_ALL_CORES:
            small.append(batch)
        else:
            counted.append(count_batch(request, Threads(), batch))
    if len(small) == 1:
        counted.append(count_batch(request, Threads(), small.pop()))
    counted += Threads().map("profile the groups", count_batch, [request, Threads(1)], small)
    totals, tables = Counter[str](), {}
    for each in counted:
        totals.update(each.totals)
    keys = [pa.field(key, values.type) for key, values in groups.keys.items()]
    for name, schema in schemas(keys, groups.src.type, request).items():
        rows = pa.concat_tables([each.tables[name] for each in counted] or [schema.empty_table()])
        rows = rows.rename_columns([*names.values(), *schema.names[len(keys) :]])
        tables[name] = Table(in_id_order(rows))
    return GroupProfile.of(totals, tables, request, groups.loops, groups.bad_rows)
