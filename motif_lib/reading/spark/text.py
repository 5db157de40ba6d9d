"""Text on Spark: Spark finds the lines, and its tasks run the local reader's parser."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from motif_lib.errors import verify
from motif_lib.graph.checksum import checksum_of
from motif_lib.graph.frames import EdgeFrame, measure_rows, rows_of
from motif_lib.graph.ids import INTEGER, TEXT, common_type, text_buffers
from motif_lib.paths import spark_uri
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.parts import Part
from motif_lib.reading.spark.tables import frame_kept_apart
from motif_lib.reading.text.edgelist import ROW_KINDS, BadRow, account
from motif_lib.reading.text.lines import as_utf8
from motif_lib.spark.arrow import Batches, as_lists, map_partitions, rebatch
from motif_lib.spark.scope import Scope

# Whether the ids are integers is known only after the last line, so a block fills either pair.
_IDS = {"src": INTEGER, "dst": INTEGER, "src_text": pa.string(), "dst_text": pa.string()}
_COUNTS = ("numbers", "texts", "text_bytes", "loops", "checksum", *ROW_KINDS)
_SCHEMA = pa.schema(
    [
        *((name, pa.list_(kind)) for name, kind in {**_IDS, "group": pa.string()}.items()),
        *((name, INTEGER) for name in _COUNTS),
        ("first_tagged", pa.string()),
        ("first_bad", pa.list_(pa.string())),  # the first bad row's text, and its fault
    ]
)


def _rows(**columns: pa.Array) -> pa.Table:
    length = len(next(iter(columns.values())))
    return pa.table({f.name: columns.get(f.name, pa.nulls(length, f.type)) for f in _SCHEMA})


def _parse(batches: Batches, part: Part) -> Iterator[pa.Table]:
    def blocks() -> Iterator[bytes]:
        for table in rebatch(batches):
            for lines in table.column(0).cast(pa.large_binary()).chunks:
                bounds, data = text_buffers(lines)
                yield as_utf8(data[bounds[0] : bounds[-1]].tobytes(), part.name)

    for (src, dst, *groups), others, bad, tagged in part.parse(blocks()):
        is_text = common_type([src, dst]) == TEXT
        ids = {"src": src, "dst": dst}
        if is_text:
            ids = {f"{name}_text": column.cast(pa.string()) for name, column in ids.items()}
        group = {"group": groups[0].cast(pa.string())} if groups else {}
        if len(src):
            yield _rows(**as_lists(ids | group))
        facts = {
            "texts" if is_text else "numbers": len(src),
            "text_bytes": sum(column.nbytes for column in ids.values()) * is_text,
            "loops": pc.sum(pc.equal(*ids.values())).as_py() or 0,
            "checksum": checksum_of(pa.table(ids | group)),
            "first_tagged": tagged,
            "first_bad": bad and [bad.text, bad.fault],
            **others,
        }
        yield pa.Table.from_pylist([facts], _SCHEMA)


def _lines(spark: SparkSession, parts: Sequence[Part]) -> DataFrame:
    reader = spark.read.options(ignoreCorruptFiles="false", ignoreMissingFiles="false")
    text = reader.text([spark_uri(part.path) for part in parts], recursiveFileLookup=True)
    return text.select(F.col("value").cast("binary"))


def text_edges(parts: Sequence[Part], options: ReadOptions, scope: Scope) -> EdgeFrame:
    """``parts`` share one layout."""
    lines = _lines(scope.spark, parts).select(F.concat("value", F.lit(b"\n")))
    rows = scope.cache(map_partitions(lines, partial(_parse, part=parts[0]), _SCHEMA))
    sums = [f"coalesce(sum({name}), 0)" for name in _COUNTS]
    found = rows.selectExpr("first(first_tagged, true)", "first(first_bad, true)", *sums).collect()
    tagged, bad, numbers, texts, text_bytes, loops, checksum, *counts = found[0]
    others = dict(zip(ROW_KINDS, counts))
    if bad and not options.skip_bad_rows:
        name, row = _locate(scope.spark, parts, BadRow(0, *bad))
        raise row.error(name, others["bad"], numbers + texts, options)
    more = f" and {len(parts) - 1:,} more" if len(parts) > 1 else ""
    account(others, tagged, parts[0].name + more, options)

    ends = ["src", "dst"]
    if texts:
        ends = [f"coalesce({end}_text, cast({end} as array<string>)) as {end}" for end in ends]
    group = [] if options.group_by is None else ["group"]
    lists = rows.where("loops is null").selectExpr(*ends, *group)
    id_bytes = text_bytes / texts / 2 if texts else 8
    frame = EdgeFrame(rows_of(lists), None, numbers + texts, checksum)
    if numbers and texts:  # the numbers have become text since their checksum was taken
        frame, _ = measure_rows(frame.edges)
        verify("convert the ids", (numbers + texts, loops), (frame.rows, frame.loops))
    frame = replace(frame, lists=lists, id_bytes=id_bytes, loops=loops, bad_rows=others["bad"])
    return frame_kept_apart(frame, options, parts[0].ends)


def _locate(spark: SparkSession, parts: Sequence[Part], bad: BadRow) -> tuple[str, BadRow]:
    """A task cannot know its lines' numbers, so look for the bad line again."""
    is_bad = F.col("value").isin(bad.text.encode(), bad.text.encode("cp1252", "replace"))
    while len(parts) > 1:
        half = parts[: len(parts) // 2]
        parts = parts[len(half) :] if _lines(spark, half).where(is_bad).isEmpty() else half
    # One file's splits are read in order, so these ids rise with the line number.
    lines = _lines(spark, parts).withColumn("at", F.monotonically_increasing_id())
    first = lines.agg(F.min(F.when(is_bad, F.col("at")))).collect()[0][0]
    line = lines.where(F.col("at") <= F.lit(first)).count()
    return parts[0].name, bad._replace(line=line)
