"""The census of events in memory, and its tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.arrow import WIDE, in_id_order
from motif_lib.catalog.temporal import PLACES, TEMPORAL
from motif_lib.engines.threads import Threads
from motif_lib.graph.columns import Columns, taken
from motif_lib.graph.groups import Groups, graphs_of
from motif_lib.graph.ids import integers, stable_order
from motif_lib.graph.times import Clock
from motif_lib.kernels.temporal import add_to_rows
from motif_lib.methods.exact.equations import count_columns
from motif_lib.methods.temporal.census import Counts, Events, count_slice, slices_of
from motif_lib.methods.temporal.ties import Ties
from motif_lib.table import Table


class Found(NamedTuple):
    counts: list[int]  # of each motif
    ties: Ties
    events: int
    loops: int
    bad_rows: int
    groups: int
    tables: Mapping[str, Table]


class Stream(NamedTuple):
    """A vertex belongs to one group, so an id in several is several vertices."""

    ids: pa.Array
    events: Events

    @staticmethod
    def of(groups: Groups, times: np.ndarray, length: float) -> "Stream":
        """A self-loop only declares its vertex, and needs no time."""
        ids, starts, src, dst = groups.numbered()
        src, dst = src[: len(times)], dst[: len(times)]
        if (src == dst).any():
            src, dst, times = (each[src != dst] for each in (src, dst, times))
        order = stable_order(times)
        group_of = graphs_of(starts) if groups.keys else None
        return Stream(ids, Events(src[order], dst[order], times[order], length, group_of))

    def events_by_group(self, groups: int, own: int) -> np.ndarray:
        assert self.events.group_of is not None
        return np.bincount(self.events.group_of[self.events.src[:own]], minlength=groups)


class Sums:
    """Rows of counts, which are added up exactly."""

    def __init__(self, rows: int, columns: int) -> None:
        self.low = np.zeros((rows, columns), np.int64)
        self.rough: np.ndarray | None = None
        self._bound = 0.0

    def add(self, counts: Counts, bound: float | None = None) -> None:
        """``bound`` is at least its largest count."""
        self._bound += counts.floats().max(initial=0) if bound is None else bound
        if self._bound >= 2**61 and self.rough is None:
            self.rough = self.low.astype(np.float64)
        rows = counts.rows.astype(np.int64)
        if self.rough is not None:
            add_to_rows(self.rough, rows, np.ascontiguousarray(counts.floats()))
        add_to_rows(self.low, rows, np.ascontiguousarray(counts.low))

    def columns(self) -> list[pa.Array]:
        rough = None if self.rough is None else self.rough.T
        return count_columns(self.low.T, [WIDE] * self.low.shape[1], rough)


def by_motif(counts: Counts, per_vertex: bool, rows: np.ndarray) -> Counts:
    """For those ``rows``. Each motif has one vertex in its first place."""
    step = 3 if per_vertex else 1
    return Counts(
        rows, counts.low[:, ::step], None if counts.rough is None else counts.rough[:, ::step]
    )


def totals_of(parts: Iterable[Counts]) -> list[int]:
    sums = Sums(1, len(TEMPORAL))
    for part in parts:
        sums.add(part._replace(rows=0 * part.rows), float(part.floats().sum()))
    return [int(column[0].as_py()) for column in sums.columns()]


def table_of(name: str, keys: Sequence[pa.Array], sums: Sums, names: Sequence[str]) -> pa.Table:
    """``keys`` end with the ids of the vertices, or with the events of the groups."""
    own = ["id", *PLACES] if name == "vertices" else ["events", *TEMPORAL]
    return pa.table([*keys, *sums.columns()], [*names, *own])


def census_in_memory(
    groups: Groups, clock: Clock, per_vertex: bool, names: Mapping[str, str]
) -> Found:
    assert groups.columns is not None
    times, length = clock.read(groups.columns[clock.column])
    ids, events = stream = Stream.of(groups, times, length)
    of_vertices = Sums(len(ids) * per_vertex, len(PLACES))
    of_groups, ties = Sums(groups.graphs, len(TEMPORAL)), Ties()
    slices = list(slices_of(events, len(events.times)))
    for counts, own in Threads().map("count the motifs", count_slice, [events, per_vertex], slices):
        ties, rows = ties.plus(own), counts.rows
        if per_vertex:
            of_vertices.add(counts, own.triples)
            rows = 0 * rows if events.group_of is None else events.group_of[rows]
        of_groups.add(by_motif(counts, per_vertex, rows), own.triples)
    keys: Columns = {key: groups.keys[key] for key in names}
    tables = {}
    if names:
        sizes = integers(stream.events_by_group(groups.graphs, len(events.times)))
        tables["groups"] = table_of("groups", [*keys.values(), sizes], of_groups, [*names.values()])
    if per_vertex:
        own_keys = [] if events.group_of is None else taken(keys, events.group_of).values()
        tables["vertices"] = table_of("vertices", [*own_keys, ids], of_vertices, [*names.values()])
    totals = totals_of([Counts(np.arange(groups.graphs), of_groups.low, of_groups.rough)])
    ordered = {name: Table(in_id_order(rows) if names else rows) for name, rows in tables.items()}
    return Found(
        totals, ties, len(events.times), groups.loops, groups.bad_rows, groups.graphs, ordered
    )
