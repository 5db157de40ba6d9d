"""``temporal``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from motif_lib.api.call import Call, start
from motif_lib.api.docs import documented
from motif_lib.api.groups import GroupBy, group_columns, key_names
from motif_lib.api.options import READING, RUNNING, WRITING, Options
from motif_lib.api.reload import with_columns
from motif_lib.api.times import clock_of, named, time_facts
from motif_lib.catalog.temporal import PLACES, TEMPORAL
from motif_lib.errors import MotifError
from motif_lib.graph.memory import Graph
from motif_lib.graph.times import Clock
from motif_lib.hints import SparkSession, Unpack
from motif_lib.methods.temporal.tables import Found, census_in_memory
from motif_lib.reading.groups import groups_of
from motif_lib.result.temporal import TemporalResult
from motif_lib.spelling import option


@documented([*RUNNING, *READING, *WRITING])
def temporal(
    edges: Any,
    *,
    time: str | int,
    within: Any,
    per_vertex: bool = False,
    group_by: GroupBy = None,
    **options: Unpack[Options],
) -> TemporalResult:
    """Count the 36 motifs of three events, one after another, on two or three vertices.

    They are those of "Motifs in Temporal Networks" (Paranjape, Benson, Leskovec). Each row is an
    event. Events at the same time are in no order, so they are never in a motif together.

    Args:
        {edges}
        {time}
        {within}
        per_vertex: Also count, for each vertex, how often it takes each place in each motif.
        group_by: A column, or a list of them. Each of its values has events of its own, and a row
            in the table ``groups``.
        {options}

    Returns:
        A ``TemporalResult``, with ``counts`` and the tables ``vertices`` and ``groups``.

    Cost:
        A sort of the events, and for each triangle the events of its two lighter sides.

    Example:
        >>> events = [("ann", "bob", 0), ("bob", "eve", 20), ("eve", "ann", 50)]
        >>> ml.temporal(events, columns=["src", "dst", "t"], time="t", within="1m").counts["M24"]
        1
    """
    clock, keys = clock_of(time, within), [] if group_by is None else group_columns(group_by)
    if clock.column in (str(key).lower() for key in keys):
        raise MotifError(f"give {option('group_by')} another column than {option('time')}")
    wanted = dict.fromkeys(keys, "group_by") | {clock.column: "time"}
    with start("temporal", options, edges, wanted=wanted, directed=True) as call:
        rows, reading = _rows(call, edges), call.engine.reading
        clock = named(clock, reading)
        names = key_names(reading, {"groups": ["events", *TEMPORAL], "vertices": ["id", *PLACES]})
        found = call.engine.compute(
            here=lambda: census_in_memory(groups_of(rows, reading), clock, bool(per_vertex), names),
            on_spark=lambda spark: _on_spark(call, spark, rows, clock, bool(per_vertex), names),
        )
        found.ties.warn(call.warnings)
        if not found.events:
            call.warnings.add("the input has no events")
        loops = edges.stats.self_loops_dropped if isinstance(edges, Graph) else found.loops
        graph = {"events": found.events, "self_loops_dropped": loops}
        facts: dict[str, Any] = {
            "graph": graph | ({"bad_rows_skipped": found.bad_rows} if found.bad_rows else {})
        }
        facts |= {"group_by": list(names.values()), "groups": found.groups} if names else {}
        facts |= time_facts(clock, found.ties)
        facts["counts"] = [
            {"motif": name, "size": max(map(max, arcs)) + 1, "count": count}
            | {"arcs": " ".join(f"{tail}>{head}" for tail, head in arcs)}
            for (name, arcs), count in zip(TEMPORAL.items(), found.counts)
        ]
        return call.deliver(call.result(TemporalResult, facts, found.tables))


def _rows(call: Call, source: Any) -> Any:
    if isinstance(source, Graph):
        graph = with_columns(source, call.engine.reading)
        return replace(graph.row_list(), bad_rows=graph.stats.bad_rows_skipped)
    return call.engine.rows(source)


def _on_spark(
    call: Call,
    spark: SparkSession,
    rows: Any,
    clock: Clock,
    per_vertex: bool,
    names: Mapping[str, str],
) -> Found:
    from motif_lib.methods.temporal.rounds import census_on_spark
    from motif_lib.reading.spark.groups import group_frame
    from motif_lib.reading.spark.reader import as_frame

    engine: Any = call.engine
    frame = as_frame(rows, spark, engine.reading)
    frame = group_frame(frame, engine.reading, spark) if names else frame
    return census_on_spark(frame, clock, per_vertex, names, engine.rounds)
