"""The options ``time`` and ``within``, which ``find`` and ``temporal`` share."""

from dataclasses import replace
from numbers import Integral
from typing import Any

from motif_lib.errors import MotifError
from motif_lib.graph.times import Clock, read_span
from motif_lib.methods.temporal.ties import Ties
from motif_lib.reading.options import ReadOptions
from motif_lib.spelling import option


def clock_of(time: Any, within: Any) -> Clock:
    if time is None or within is None:
        raise MotifError(
            f"give both {option('time')}, a column, and {option('within')}, such as 1h"
        )
    if isinstance(time, bool) or not isinstance(time, (str, Integral)):
        raise MotifError(
            f"{option('time')} takes a column's name or position, not {repr(time)[:80]}"
        )
    return Clock(str(time).strip().lower(), str(time), read_span(within))


def named(clock: Clock, reading: ReadOptions) -> Clock:
    """Once the source is read."""
    edges_have = [name.strip().lower() for name in reading.offered.get(False, [clock.column])]
    if clock.column in reading.on_vertices and clock.column not in edges_have:
        raise MotifError(
            f"{option('time')} needs a column of the edges, and only the vertices have it"
        )
    name = reading.names.get(clock.column, clock.name)
    return replace(clock, name=name, warnings=reading.warnings)


def time_facts(clock: Clock, ties: Ties | None) -> dict[str, Any]:
    facts = {"time": clock.name, "within": str(clock.span)}
    return facts | ({} if ties is None else {"tied_events": int(ties.events)})
