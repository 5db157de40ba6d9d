"""The profile of each group on Spark: a task counts whole groups, and a large one takes rounds."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from motif_lib.engines.engine import Engine
from motif_lib.engines.messages.groups import SpreadGroups, read_groups
from motif_lib.engines.messages.packing import Inbox, Message
from motif_lib.engines.messages.topics import Topic
from motif_lib.engines.messages.totals import add_totals, totals_message
from motif_lib.engines.threads import Threads
from motif_lib.graph.columns import Columns, combined
from motif_lib.graph.groups import Groups
from motif_lib.methods.exact.family import Request
from motif_lib.methods.exact.profile import exact_profile, with_keys
from motif_lib.methods.groups.counting import (
    Counts,
    GroupProfile,
    batches_for,
    count_batch,
    schemas,
    summed,
)
from motif_lib.spark.arrow import arrow_schema, distribute, map_batches, union


def profile(
    engine: Engine, groups: SpreadGroups, request: Request, names: Mapping[str, str]
) -> GroupProfile:
    frame, rounds, fields = groups.frame, groups.rounds, {f.name: f for f in groups.key_fields}
    ids = arrow_schema(frame.edges).field("src").type
    # Spark parses a column's name at times, so the users' own come last.
    keys = [fields[key].with_name(f"key{i}") for i, key in enumerate(names)]
    tables = schemas(keys, ids, request)
    shape = partial(_shaped, list(names))

    rounds.expect(3)
    inboxes, large = groups.gather(may_set_apart=True)
    # Tables of vertices and edges are larger than the rows, so they are counted when they are read.
    plain = replace(request, per_vertex=False, per_edge=False)
    mail = inboxes.send(_send_counts, list(fields), plain)
    counted = rounds.gather("profile the groups", inboxes.count, mail)
    found = rounds.collect("add up the counts", counted.send(_send_totals))
    totals = add_totals(message.arrays for message in found)
    order = [*fields, *tables["groups"].names[len(keys) :]]
    parts = {
        "groups": [counted.rows(tables["groups"], _group_rows, order, shape, tables["groups"])]
    }
    for name in tables.keys() - {"groups"}:
        own = replace(request, per_vertex=name == "vertices", per_edge=name == "edges")
        parts[name] = [
            inboxes.rows(tables[name], _rows, list(fields), own, name, shape, tables[name])
        ]

    here = list(_empty_graphs(frame.empty_graphs, ids, plain))
    for key, alone in large:
        graph = engine.place_apart(alone, request.workload)
        (counts, own_tables), stats = exact_profile(graph, request), graph.stats
        sizes = {"vertices": stats.vertices, "edges": stats.edges}
        here.append(summed(key, stats, sizes | counts, request))
        for name, table in own_tables.items():
            keyed = partial(_keyed, key, shape, tables[name])
            parts[name].append(map_batches(table.to_spark(rounds.spark), keyed, tables[name]))
    for each in here:
        totals.update(each.totals)
    if here:
        rows = [shape(tables["groups"], each.tables["groups"]) for each in here]
        parts["groups"].append(distribute(rounds.spark, pa.concat_tables(rows)))

    def named(rows: DataFrame) -> DataFrame:
        return rows.toDF(*names.values(), *rows.columns[len(keys) :])

    done = {name: rounds.table(named(union(parts[name])), totals[name]) for name in tables}
    return GroupProfile.of(totals, done, request, frame.loops, frame.bad_rows)


def _shaped(keys: list[str], schema: pa.Schema, rows: pa.Table) -> pa.Table:
    """With the keys, which come first, in the user's order."""
    places = [*map(rows.column_names.index, keys), *range(len(keys), len(schema))]
    return pa.table([rows.column(i) for i in places], schema.names).cast(schema)


def _keyed(key: Columns, shape: partial, schema: pa.Schema, rows: pa.Table) -> pa.Table:
    return shape(schema, with_keys({n: pa.repeat(c[0], len(rows)) for n, c in key.items()}, rows))


def _empty_graphs(keys: Columns, ids: pa.DataType, request: Request) -> Iterator[Counts]:
    none = pa.nulls(0, ids)
    if keys:
        yield from _counted(Groups(keys, np.zeros(0, np.int64), none, none), request)


def _counted(groups: Groups, request: Request) -> Iterator[Counts]:
    return (count_batch(request, Threads(1), batch) for batch in batches_for(groups, request))


def _send_counts(inbox: Inbox, keys: list[str], request: Request) -> Iterator[Message]:
    for totals, tables in _counted(read_groups(inbox, keys), request):
        columns = [combined(column.chunks, "") for column in tables["groups"].columns]
        yield Message(inbox.number, Topic.GROUPS, columns)
        yield totals_message(inbox.number, totals)


def _send_totals(inbox: Inbox) -> Iterator[Message]:
    yield totals_message(inbox.number, add_totals(inbox.read(Topic.TOTALS)))


def _group_rows(
    inbox: Inbox, names: list[str], shape: partial, schema: pa.Schema
) -> Iterator[pa.Table]:
    return (shape(schema, pa.table(list(columns), names)) for columns in inbox.read(Topic.GROUPS))


def _rows(
    inbox: Inbox, keys: list[str], request: Request, name: str, shape: partial, schema: pa.Schema
) -> Iterator[pa.Table]:
    return (
        shape(schema, each.tables[name]) for each in _counted(read_groups(inbox, keys), request)
    )
