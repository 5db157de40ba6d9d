"""``profile`` for many graphs: the groups of a table, or a list or a mapping of graphs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import pyarrow as pa

from motif_lib.api.call import start
from motif_lib.api.counts import count_row
from motif_lib.engines.engine import Engine
from motif_lib.errors import MotifError
from motif_lib.graph.columns import GRAPH
from motif_lib.methods.exact.family import Request
from motif_lib.methods.groups.counting import GroupProfile, profile_in_memory, schemas
from motif_lib.reading.many import graph_names
from motif_lib.reading.options import ReadOptions
from motif_lib.result.counting import ProfileResult
from motif_lib.spelling import option

GroupBy = str | int | Sequence[str | int] | None


def group_columns(group_by: GroupBy) -> list[str | int]:
    given = [group_by] if isinstance(group_by, (str, Integral)) else group_by
    if not isinstance(given, (list, tuple)) or not all(
        isinstance(each, (str, Integral)) and not isinstance(each, bool) for each in given
    ):
        raise MotifError(f"{option('group_by')} takes a column or a list of them, not {group_by!r}")
    if not given:
        raise MotifError(f"{option('group_by')} names no column")
    return list(given)


def profile_each(
    edges: Any,
    graphs: list[Any] | None,
    group_by: GroupBy,
    request: Request,
    options: Mapping[str, Any],
    unused: Sequence[str],
) -> ProfileResult:
    """``graphs`` are those that ``edges`` lists, if it does."""
    columns = [GRAPH] if group_by is None else group_columns(group_by)
    if graphs is not None and columns != [GRAPH]:
        raise MotifError(
            f"{option('group_by')} takes one table. Of a list or a mapping, each graph is a group"
        )
    sources, wanted = graphs or [edges], dict.fromkeys(columns, "group_by")
    with start(
        "profile", options, *sources, wanted=wanted, directed=request.family.directed
    ) as call:
        for keyword in unused:
            call.warnings.no_effect(keyword, "the counts of groups are exact")
        engine = call.engine
        rows = (
            engine.rows(edges) if graphs is None else engine.rows_of_all(graphs, graph_names(edges))
        )
        own = {table: each.names for table, each in schemas([], pa.null(), request).items()}
        names = key_names(engine.reading, own)
        found = engine.by_group(
            rows,
            in_memory=partial(profile_in_memory, request, names),
            on_spark=partial(_on_spark, engine, request, names),
        )
        facts = {
            "graph": found.stats.summary(),
            "group_by": list(names.values()),
            "groups": found.groups,
            "induced": request.induced,
            "counts": [count_row(name, count) for name, count in found.counts.items()],
        }
        return call.deliver(call.result(ProfileResult, facts, found.tables))


def _on_spark(
    engine: Engine, request: Request, names: Mapping[str, str], groups: Any
) -> GroupProfile:
    from motif_lib.methods.groups.rounds import profile

    return profile(engine, groups, request, names)


def key_names(reading: ReadOptions, tables: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """What the tables call each of a group's columns. Spark takes no heed of a name's case."""
    names = {key: reading.names.get(key, key) for key in reading.group_keys}
    for table, others in tables.items():
        times = Counter(name.lower() for name in (*names.values(), *others))
        if twice := [name for name in names.values() if times[name.lower()] > 1]:
            raise MotifError(
                f"the table {table} would have two columns {twice[0]!r}: give "
                f"{option('group_by')} each column once, and under a name that no count has"
            )
    return names
