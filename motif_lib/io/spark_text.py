"""Text on Spark: Spark finds the lines, and its tasks run the local reader's parser."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from motif_lib.errors import MotifError
from motif_lib.graph.frames import EdgeFrame
from motif_lib.graph.ids import INTEGER, TEXT, common_type
from motif_lib.io.edgelist import BadRow
from motif_lib.io.files import Part
from motif_lib.io.options import ReadOptions
from motif_lib.io.spark_paths import spark_uri
from motif_lib.io.text import as_utf8
from motif_lib.spark.arrow import Batches, map_partitions, rebatch
from motif_lib.spark.scope import Scope

# Whether the ids are integers is known only after the last line, so a block fills either pair.
_EDGES = [("src", INTEGER), ("dst", INTEGER), ("src_text", pa.string()), ("dst_text", pa.string())]
_SCHEMA = pa.schema(
    [
        *_EDGES,
        ("group", pa.string()),
        ("bad_rows", INTEGER),
        ("bad_text", pa.string()),
        ("fault", pa.string()),
    ]
)


def _rows(**columns: pa.Array) -> pa.Table:
    length = len(next(iter(columns.values())))
    return pa.table({f.name: columns.get(f.name, pa.nulls(length, f.type)) for f in _SCHEMA})


def _parse(batches: Batches, part: Part) -> Iterator[pa.Table]:
    def blocks() -> Iterator[bytes]:
        for table in rebatch(batches):
            for lines in table.column(0).cast(pa.large_binary()).chunks:
                offsets = np.frombuffer(lines.buffers()[1], np.int64)[lines.offset :]
                yield as_utf8(
                    lines.buffers()[2][offsets[0] : offsets[len(lines)]].to_pybytes(), part.name
                )

    for (src, dst, *groups), bad_rows, bad in part.parse(blocks()):
        group = {"group": groups[0].cast(TEXT)} if groups else {}
        if common_type([src, dst]) == INTEGER:
            yield _rows(src=src, dst=dst, **group)
        else:
            yield _rows(src_text=src.cast(TEXT), dst_text=dst.cast(TEXT), **group)
        if bad:
            yield _rows(
                bad_rows=pa.array([bad_rows]),
                bad_text=pa.array([bad.text]),
                fault=pa.array([bad.fault]),
            )


def _lines(spark: SparkSession, parts: Sequence[Part]) -> DataFrame:
    reader = spark.read.options(ignoreCorruptFiles="false", ignoreMissingFiles="false")
    text = reader.text([spark_uri(part.path) for part in parts], recursiveFileLookup=True)
    return text.select(F.col("value").cast("binary"))


def text_edges(parts: Sequence[Part], options: ReadOptions, scope: Scope) -> EdgeFrame:
    """``parts`` share one layout."""
    lines = _lines(scope.spark, parts).select(F.concat("value", F.lit(b"\n")))
    rows = scope.cache(map_partitions(lines, partial(_parse, part=parts[0]), _SCHEMA))
    numbers, texts, loops, length, bad_rows, bad = rows.agg(
        F.count("src"),
        F.count("src_text"),
        F.count_if((F.col("src") == F.col("dst")) | (F.col("src_text") == F.col("dst_text"))),
        F.avg(F.octet_length("src_text") + F.octet_length("dst_text")),
        F.sum("bad_rows"),
        F.first(F.when(F.col("fault").isNotNull(), F.array("bad_text", "fault")), ignorenulls=True),
    ).collect()[0]
    if bad and not options.skip_bad_rows:
        raise _locate(scope.spark, parts, BadRow(0, *bad))

    ends = [F.col("src"), F.col("dst")]
    if texts:
        ends = [
            F.coalesce(f"{end}_text", F.col(end).cast("string")).alias(end)
            for end in ("src", "dst")
        ]
    edges = rows.where(F.col("bad_rows").isNull()).select(
        *ends, *([] if options.group_by is None else ["group"])
    )
    id_bytes = 4 + length / 2 if texts else 8
    return EdgeFrame(edges, None, numbers + texts, 0, id_bytes, loops, bad_rows or 0)


def _locate(spark: SparkSession, parts: Sequence[Part], bad: BadRow) -> MotifError:
    """A task cannot know its lines' numbers, so look for the bad line again."""
    is_bad = F.col("value").isin(bad.text.encode(), bad.text.encode("cp1252", "replace"))
    while len(parts) > 1:
        half = parts[: len(parts) // 2]
        parts = parts[len(half) :] if _lines(spark, half).where(is_bad).isEmpty() else half
    # One file's splits are read in order, so these ids rise with the line number.
    lines = _lines(spark, parts).withColumn("at", F.monotonically_increasing_id())
    first = lines.agg(F.min(F.when(is_bad, F.col("at")))).collect()[0][0]
    line = lines.where(F.col("at") <= F.lit(first)).count()
    return bad._replace(line=line).error(parts[0].name)
