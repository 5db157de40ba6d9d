"""The census on Spark: tasks count their slices, and further tasks add up the tables' rows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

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

    def _key_count(self, name: str) -> int:
        return len(self.slicing.keys) + (name == "vertices")

    def _added(self, inbox: Inbox, name: str) -> tuple[list[pa.Array], Sums] | None:
        """A message has keys, and then nothing, or the events, or counts and any rough sizes."""
        count, width, found = self._key_count(name), _WIDTHS[name], None
        for parts in _in_turns(
            inbox.read(_TOPICS[name]), self.slicing.most_events // _ARCS_PER_ROW
        ):
            keys = [[] if found is None else found[0][:count], *(part[:count] for part in parts)]
            columns = [combined(each, "") for each in zip(*filter(None, keys))]
            row_of, rows = number_values(columns)
            old, *places = np.split(row_of, np.cumsum([len(k[0]) if k else 0 for k in keys])[:-1])
            sums, events, first = (
                Sums(rows, width),
                np.zeros(rows, np.int64),
                np.zeros(rows, np.int64),
            )
            first[row_of] = np.arange(len(row_of))
            if found is not None:
                sums.add(Counts(old, found[1].low, found[1].rough))
                events[old] = found[0][-1] if name == "groups" else 0
            for own, (*values,) in zip(places, (part[count:] for part in parts)):
                if len(values) == 1:
                    events[own] += values[0]
                elif values:
                    rough = np.column_stack(values[width:]) if len(values) > width else None
                    sums.add(Counts(own, np.column_stack(values[:width]), rough))
            sizes = [integers(events)] * (name == "groups")
            found = [*(each.take(integers(first)) for each in columns), *sizes], sums
        return found

    def summarise(self, inbox: Inbox) -> Iterator[Message]:
        totals = add_totals(inbox.read(Topic.TOTALS))
        for name in self.tables:
            found = self._added(inbox, name)
            totals[name] = 0 if found is None else len(found[1].low)
        yield totals_message(inbox.number, totals)

    def rows(self, inbox: Inbox, name: str, schema: pa.Schema) -> Iterator[pa.Table]:
        if (found := self._added(inbox, name)) is not None:
            yield table_of(name, *found, schema.names[: len(self.slicing.keys)])


def _in_turns(messages: Iterator[Arrays], rows: int) -> Iterator[list[Arrays]]:
    waiting, held = [], 0
    for message in messages:
        waiting.append(message)
        if (held := held + len(message[0])) >= rows:
            yield waiting
            waiting, held = [], 0
    yield from [waiting] * bool(waiting)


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

    kinds, done = arrow_schema(frame.edges), {}
    for name in tables:
        types = [
            *(kinds.field(each).type for each in fields),
            kinds[0].type if name == "vertices" else INTEGER,
        ]
        none = [pa.nulls(0, kind) for kind in types]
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
