"""Give each row and each declared vertex on Spark its group, as ``reading/groups.py`` does."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_type

from motif_lib.errors import MotifError, verify
from motif_lib.graph.checksum import checksum_on_spark, count_and_checksum, hashable
from motif_lib.graph.columns import GRAPH, field_of, in_chunks, taken
from motif_lib.graph.frames import (
    EdgeFrame,
    concatenate,
    distribute_edges,
    measure_rows,
    with_same_fields,
)
from motif_lib.graph.memory import EdgeList
from motif_lib.reading import groups as rules
from motif_lib.reading.options import ReadOptions
from motif_lib.spark.session import step

_STEP = "find each row's group"


def collection_frame(frames: Sequence[EdgeFrame], names: pa.Array) -> EdgeFrame:
    """As ``collection_of``."""
    dtype = from_arrow_type(names.type, prefer_timestamp_ntz=True)

    def named(frame: EdgeFrame, name: object) -> EdgeFrame:
        column = {field_of(GRAPH): F.lit(str(name)).cast(dtype)}
        return frame.with_edge_columns(column).with_vertex_columns(column)

    whole = reduce(concatenate, map(named, frames, names.to_pylist()))
    empty = names.filter(pa.array([not (each.rows or each.declared_rows) for each in frames]))
    return replace(whole, directed=frames[0].directed, empty_graphs={GRAPH: empty})


def group_frame(rows: EdgeList | EdgeFrame, options: ReadOptions, spark: SparkSession) -> EdgeFrame:
    """Edges and vertices that have all the wanted columns."""
    if isinstance(rows, EdgeList):
        groups = rules.groups_of(rows, options)
        columns = in_chunks(taken(groups.keys, groups.group))
        edges = EdgeList([groups.src], [groups.dst], [], groups.bad_rows, columns)
        frame = replace(distribute_edges(spark, edges, columns), directed=options.directed)
        is_empty = np.bincount(groups.group, minlength=groups.graphs) == 0
        empty = taken(groups.keys, np.flatnonzero(is_empty))
        return replace(frame, loops=groups.loops, empty_graphs=empty)
    if rows.declared is None:
        return rows
    with step(spark, _STEP):
        return _with_vertices(with_same_fields(rows), options)


def _with_vertices(frame: EdgeFrame, options: ReadOptions) -> EdgeFrame:
    assert frame.declared is not None
    fields = sorted(map(field_of, options.group_keys))
    own = [field for field in frame.declared.columns if field in fields]
    _measured(frame.declared, frame.declared_checksum)
    declared = frame.declared.select("id", *own).dropna()
    if lacking := [field for field in own if field not in frame.fields]:
        frame = _from_the_ends(frame, declared.select("id", *lacking).distinct(), options)
    if rest := [field for field in fields if field not in own]:
        every = frame.edges.select(rest).distinct()
        rules.check_copies(frame.declared_rows, every.count())
        declared = declared.crossJoin(every)
    declared = declared.select("id", *fields)
    rows, checksum = _measured(declared)
    return replace(frame, declared=declared, declared_rows=rows, declared_checksum=checksum)


def _measured(rows: DataFrame, expected: int | None = None) -> tuple[int, int]:
    count, checksum = count_and_checksum(rows)
    verify(_STEP, checksum if expected is None else expected, checksum)
    return count, checksum


def _from_the_ends(frame: EdgeFrame, listed: DataFrame, options: ReadOptions) -> EdgeFrame:
    if twice := listed.groupBy("id").count().where("count > 1").head():
        raise MotifError(rules.in_two_groups(twice["id"]))
    fields, rows = listed.columns[1:], frame.edges
    for end in ("src", "dst"):
        values = listed.select(F.col("id").alias(end), F.struct(*fields).alias(f"of_{end}"))
        rows = rows.join(values, end, "left")
    unknown = F.expr("case when of_src is null then src when of_dst is null then dst end")
    read = checksum_on_spark(hashable(frame.edges))
    rows = rows.select("*", "of_src.*")
    is_within = F.coalesce(F.col("of_src") == F.col("of_dst"), F.lit(False))
    is_loop = F.count_if(is_within & (F.col("src") == F.col("dst")))
    kept, (checksum, example, bad, loops) = measure_rows(
        rows, read, F.min(unknown), F.count(unknown), is_loop, only=is_within
    )
    verify(_STEP, frame.checksum, checksum)
    if bad:
        rules.refuse_unknown(example, options)
    rules.warn_of_crossing(kept.bad_rows - bad, options)
    frame = replace(frame, edges=kept.edges, lists=None, rows=kept.rows, checksum=kept.checksum)
    return replace(frame, loops=loops, bad_rows=frame.bad_rows + bad)
