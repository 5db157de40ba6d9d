"""Change the columns of an ``EdgeFrame`` in Arrow, and take their checksum anew."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame

from motif_lib.arrow import plain_strings
from motif_lib.errors import verify
from motif_lib.graph.checksum import checksum_of
from motif_lib.graph.frames import EdgeFrame, rows_of
from motif_lib.graph.ids import INTEGER, lower_case
from motif_lib.spark.arrow import Batches, arrow_schema, as_lists, map_partitions, plain_rows
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import step

Function = Callable[[pa.Table], pa.Table]


class _Facts(NamedTuple):
    before: int  # the checksum of what was read
    checksum: int
    rows: int
    loops: int


def _mapped(
    source: DataFrame, schema: pa.Schema, function: Function, scope: Scope
) -> tuple[DataFrame, _Facts]:
    """Gives lists. ``source`` may have lists too, of rows of ``schema``."""
    fields = [
        (f.name, pa.list_(f.type)) for f in plain_strings(function(schema.empty_table())).schema
    ]
    output = pa.schema([*fields, *((name, INTEGER) for name in _Facts._fields)])

    def run(batches: Batches) -> Iterator[pa.Table]:
        for table in plain_rows(batches):
            new = plain_strings(function(table)).combine_chunks()
            is_loop = pc.equal(new["src"], new["dst"]) if "src" in new.column_names else [False]
            facts = _Facts(checksum_of(table), checksum_of(new), len(new), pc.sum(is_loop).as_py())
            yield pa.Table.from_pylist([facts._asdict()], output)
            if len(new):
                lists = as_lists({name: new[name].chunk(0) for name in new.column_names})
                nulls = pa.nulls(len(lists[new.column_names[0]]), INTEGER)
                yield pa.table(lists | dict.fromkeys(_Facts._fields, nulls))

    rows = scope.cache(map_partitions(source, run, output))
    sums = rows.selectExpr(*(f"coalesce(sum({name}), 0)" for name in _Facts._fields)).collect()[0]
    return rows.where("checksum is null").drop(*_Facts._fields), _Facts(*sums)


def with_columns_mapped(frame: EdgeFrame, function: Function, name: str, scope: Scope) -> EdgeFrame:
    """``function`` takes the edges and the declared vertices. An edge that it drops is bad."""
    with step(frame.spark, name):
        source = frame.edges if frame.lists is None else frame.lists
        lists, found = _mapped(source, arrow_schema(frame.edges), function, scope)
        verify(name, frame.checksum, found.before)
        bad_rows = frame.bad_rows + frame.rows - found.rows
        frame = replace(frame, edges=rows_of(lists), lists=lists, rows=found.rows)
        frame = replace(frame, checksum=found.checksum, loops=found.loops, bad_rows=bad_rows)
        if frame.declared is None:
            return frame
        lists, found = _mapped(frame.declared, arrow_schema(frame.declared), function, scope)
    verify(name, frame.declared_checksum, found.before)
    return replace(frame, declared=rows_of(lists), declared_checksum=found.checksum)


def in_lower_case(frame: EdgeFrame, scope: Scope) -> EdgeFrame:
    """By Arrow, as on one machine: Spark lowers a few letters otherwise."""

    def lower(table: pa.Table) -> pa.Table:
        columns = zip(table.column_names, table.columns)
        return pa.table({n: lower_case(c) if n in ("id", "src", "dst") else c for n, c in columns})

    return (
        with_columns_mapped(frame, lower, "convert the ids", scope) if frame.has_text_ids else frame
    )
