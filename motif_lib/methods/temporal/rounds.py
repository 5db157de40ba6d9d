"""The census on Spark: tasks count their slices, and further tasks add up the tables' rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyspark.sql import functions as F

from motif_lib.catalog.temporal import PLACES, TEMPORAL
from motif_lib.engines.messages.cleaning import bucket_of
from motif_lib.engines.messages.encoding import Arrays
from motif_lib.engines.messages.packing import Inbox, Message, route
from motif_lib.engines.messages.rounds import Rounds
from motif_lib.engines.messages.topics import Topic
from motif_lib.engines.messages.totals import add_totals, totals_message
from motif_lib.graph.checksum import hash_rows
from motif_lib.graph.columns import combined, field_of, hash_values, number_values, taken
from motif_lib.graph.frames import EdgeFrame
from motif_lib.graph.ids import INTEGER, integers
from motif_lib.graph.times import Clock
from motif_lib.kernels.windows import windows_of
from motif_lib.methods.temporal.census import Counts, count_slice, slices_of
from motif_lib.methods.temporal.slices import Slicing
from motif_lib.methods.temporal.tables import Found, Sums, by_motif, table_of, totals_of
from motif_lib.methods.temporal.ties import Ties, ties_of
from motif_lib.spark.arrow import arrow_schema
from motif_lib.spark.session import step

_TOPICS = {"groups": Topic.GROUP_SUMS, "vertices": Topic.VERTEX_SUMS}
_WIDTHS = {"groups": len(TEMPORAL), "vertices": len(PLACES)}
_ARCS_PER_ROW = 64  # what a row of a table costs a task


class _Rows(NamedTuple):
    """Of a table. Some only declare their keys, or their events, and have no counts."""

    keys: list[pa.Array]
    events: np.ndarray
    low: np.ndarray
    rough: np.ndarray | None  # as in `Counts`

    @staticmethod
    def read(message: Arrays, keys: int, width: int) -> "_Rows":
        """After its keys come the events, or ``width`` counts and any rough ones, or nothing."""
        values, rows = message[keys:], len(message[0])
        events = values[0] if len(values) == 1 else np.zeros(rows, np.int64)
        low = np.column_stack(values[:width]) if len(values) > 1 else np.zeros((0, width), np.int64)
        rough = np.column_stack(values[width:]) if len(values) > width else None
        return _Rows(list(message[:keys]), events, low, rough)


def _add_up(parts: Sequence[_Rows], width: int) -> _Rows:
    """Into one row for each key."""
    keys = [combined(chunks, "") for chunks in zip(*(part.keys for part in parts))]
    row_of, rows = number_values(keys)
    sums, events, example = Sums(rows, width), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    example[row_of] = np.arange(len(row_of))
    for part, own in zip(parts, np.split(row_of, np.cumsum([len(each.events) for each in parts]))):
        events[own] += part.events
        if len(part.low):
            sums.add(Counts(own, part.low, part.rough))
    return _Rows([each.take(integers(example)) for each in keys], events, sums.low, sums.rough)


@dataclass(frozen=True)
class _Job:
    slicing: Slicing
    tables: tuple[str, ...]
    inboxes: int  # that add up the tables

    def count(self, inbox: Inbox) -> Iterator[Message]:
        groups, stream, own = self.slicing.read(inbox)
        (ids, events), per_vertex = stream, "vertices" in self.tables
        group_of = np.zeros(len(ids), np.int64) if events.group_of is None else events.group_of
        keys = {"groups": [*groups.keys.values()]}
        keys["vertices"] = [*taken(groups.keys, group_of).values(), ids] if per_vertex else []
        for name in self.tables:  # so that those without a motif get a row too
            sizes = [stream.events_by_group(groups.graphs, own)] if name == "groups" else []
            yield from self._send(name, keys[name], sizes)
        ties, totals = Ties(), [0] * len(TEMPORAL)
        for each in slices_of(events, own):
            counts, more = count_slice(events, per_vertex, each)
            of_groups = by_motif(
                counts, per_vertex, group_of[counts.rows] if per_vertex else counts.rows
            )
            ties, totals = ties.plus(more), list(map(sum, zip(totals, totals_of([of_groups]))))
            for name in self.tables:
                rows, low, rough = of_groups if name == "groups" else counts
                filled = np.flatnonzero(low.any(axis=1) if rough is None else rough.any(axis=1))
                values = [*low[filled].T, *(() if rough is None else rough[filled].T)]
                yield from self._send(
                    name, [k.take(integers(rows[filled])) for k in keys[name]], values
                )
        named = dict(zip(TEMPORAL, totals)) | _named(ties) | {"own": own}
        yield totals_message(inbox.number % self.inboxes, named)

    def _send(self, name: str, keys: list[pa.Array], values: Arrays) -> Iterator[Message]:
        inboxes = bucket_of(hash_rows(map(hash_values, keys)), self.inboxes)
        return route(inboxes, _TOPICS[name], [*keys, *values])

    def _added(self, inbox: Inbox, name: str) -> _Rows | None:
        keys, width = len(self.slicing.keys) + (name == "vertices"), _WIDTHS[name]
        found: list[_Rows] = []
        most = self.slicing.most_events // _ARCS_PER_ROW
        for messages in _in_turns(inbox.read(_TOPICS[name]), most):
            found = [_add_up([*found, *(_Rows.read(m, keys, width) for m in messages)], width)]
        return found[0] if found else None

    def summarise(self, inbox: Inbox) -> Iterator[Message]:
        totals = add_totals(inbox.read(Topic.TOTALS))
        for name in self.tables:
            found = self._added(inbox, name)
            totals[name] = 0 if found is None else len(found.keys[0])
        yield totals_message(inbox.number, totals)

    def rows(self, inbox: Inbox, name: str, schema: pa.Schema) -> Iterator[pa.Table]:
        if (found := self._added(inbox, name)) is not None:
            sums = Sums(len(found.keys[0]), _WIDTHS[name])
            sums.add(Counts(np.arange(len(sums.low)), found.low, found.rough))
            keys = [*found.keys, integers(found.events)] if name == "groups" else found.keys
            yield table_of(name, keys, sums, schema.names[: len(self.slicing.keys)])


def _in_turns(messages: Iterator[Arrays], rows: int) -> Iterator[list[Arrays]]:
    waiting, held = [], 0
    for message in messages:
        waiting.append(message)
        if (held := held + len(message[0])) >= rows:
            yield waiting
            waiting, held = [], 0
    if waiting:
        yield waiting


def _named(ties: Ties) -> dict[str, int]:
    return {name: int(value) for name, value in ties._asdict().items()}


def _ties_from(totals: Mapping[str, int]) -> Ties:
    return Ties(*(totals[name] for name in Ties._fields))


def census_on_spark(
    frame: EdgeFrame, clock: Clock, per_vertex: bool, names: Mapping[str, str], rounds: Rounds
) -> Found:
    rounds.expect(3)
    slicing, fields = Slicing.of(frame, clock, list(names), rounds), list(map(field_of, names))
    tables = ("groups",) * bool(names) + ("vertices",) * per_vertex
    inboxes = 1
    if tables and frame.rows + frame.declared_rows > (
        most := rounds.arcs_per_task // _ARCS_PER_ROW
    ):
        ends = [F.explode(F.array("src", "dst")).alias("id")] * per_vertex
        keys = frame.edges.select(*fields, *ends).select(F.xxhash64("*").alias("key"))
        with step(frame.spark, "estimate the size of the tables"):
            (rows,) = keys.select(F.approx_count_distinct("key")).collect()[0]
        inboxes = (rows + frame.declared_rows) // most + 1
    job = _Job(slicing, tables, inboxes)
    counted = rounds.gather(
        "count the motifs", inboxes, slicing.gather(frame, rounds).send(job.count)
    )
    totals = add_totals(
        m.arrays for m in rounds.collect("add up the counts", counted.send(job.summarise))
    )

    dtypes, done = arrow_schema(frame.edges), {}
    for name in tables:
        types = [
            *(dtypes.field(each).type for each in fields),
            dtypes[0].type if name == "vertices" else INTEGER,
        ]
        none = [pa.nulls(0, dtype) for dtype in types]
        schema = table_of(name, none, Sums(0, _WIDTHS[name]), fields).schema
        # Spark parses a column's name at times, so the users' own come last.
        table = counted.rows(schema, job.rows, name, schema).toDF(
            *names.values(), *schema.names[len(names) :]
        )
        done[name] = rounds.table(table, totals[name])
    counts = [totals[name] for name in TEMPORAL]
    return Found(
        counts,
        _ties_from(totals),
        totals["own"],
        frame.loops,
        frame.bad_rows,
        totals["groups"],
        done,
    )


def ties_on_spark(frame: EdgeFrame, clock: Clock, rounds: Rounds) -> Ties:
    slicing = Slicing.of(frame, clock, [], rounds)

    def count(inbox: Inbox) -> Iterator[Message]:
        _, (ids, events), own = slicing.read(inbox)
        windows = windows_of(events.times, events.length)
        yield totals_message(inbox.number, _named(ties_of(len(ids), *events[:2], windows, own)))

    found = rounds.collect("count the ties", slicing.gather(frame, rounds).send(count))
    return _ties_from(add_totals(message.arrays for message in found))
