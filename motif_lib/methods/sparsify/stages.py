"""Sparsification and the H-inverse as DataFrame stages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from motif_lib.catalog.motifs import MOTIFS
from motif_lib.errors import MotifError, verify
from motif_lib.graph.checksum import checksum_on_spark
from motif_lib.graph.frames import EdgeFrame, measure_rows
from motif_lib.methods.exact.family import Family
from motif_lib.methods.sparsify.correction import (
    Sparsifier,
    correct_counts,
    correct_vertices,
    estimated_schema,
)
from motif_lib.methods.sparsify.hubs import HUBS, Sample, sample_share
from motif_lib.spark.arrow import arrow_schema, collect, map_batches
from motif_lib.spark.names import quoted
from motif_lib.spark.session import step


def is_kept(src: Column, dst: Column, sparsifier: Sparsifier) -> Column:
    """The twin of ``kernels.hashing.kept_edges``, for ids that are long or string."""
    stream = [F.lit(number).cast("long") for number in (sparsifier.seed, sparsifier.repeat)]
    ends = F.xxhash64(src), F.xxhash64(dst)
    fate = F.xxhash64(*stream, F.least(*ends), F.greatest(*ends))
    return F.shiftrightunsigned(fate, 11) < sparsifier.threshold


def sparsify_frame(frame: EdgeFrame, sparsifier: Sparsifier) -> EdgeFrame:
    """For a frame that is clean."""
    only = is_kept(F.col("src"), F.col("dst"), sparsifier)
    with step(frame.spark, "sparsify"):
        kept, (read,) = measure_rows(frame.edges, checksum_on_spark(frame.edges.columns), only=only)
    verify("sparsify", frame.checksum, read)
    return replace(
        kept,
        bad_rows=0,
        declared=frame.declared,
        declared_rows=frame.declared_rows,
        declared_checksum=frame.declared_checksum,
    )


def sample_frame(frame: EdgeFrame) -> Sample:
    """The twin of ``hubs.sample_graph``. At most some 500,000 edges are collected."""
    edges = frame.edges.select(*(F.xxhash64(end).alias(end) for end in ("src", "dst")))
    hubs = degrees = np.empty(0, np.int64)
    with step(frame.spark, "sample the edges around the hubs"):
        if sample_share(frame.rows, degrees) < 1:
            counted = (
                edges.select(F.explode(F.array("src", "dst")).alias("id")).groupBy("id").count()
            )
            hubs, degrees = np.array(counted.orderBy(F.desc("count"), "id").head(HUBS)).T
        share = sample_share(frame.rows, degrees)
        for end in map(F.col, edges.columns):
            is_sampled = F.shiftrightunsigned(end, 11) < round(share * 2**53)
            edges = edges.where(is_sampled | end.isin(hubs.tolist()) if share < 1 else F.lit(True))
        return Sample(hubs, degrees, share, *(end.to_numpy() for end in collect(edges).columns))


def correct_count_rows(
    counts: DataFrame, keep: Fraction, induced: bool, by: Sequence[str]
) -> DataFrame:
    """Each profile is gathered into one row, since Spark's decimals are too narrow for this."""
    keys = [counts[quoted(name)] for name in by]
    entry = F.struct("motif", F.col("count").cast("string").alias("count"))
    profiles = counts.groupBy(*keys).agg(F.collect_list(entry).alias("profile"))
    fields = [("motif", pa.string()), ("size", pa.int32()), ("count", pa.float64())]
    schema = pa.schema([*arrow_schema(counts.select(*keys)), *fields])

    def correct(table: pa.Table) -> pa.Table:
        rows = []
        for group in table.to_pylist():
            entries = group.pop("profile")
            observed = {entry["motif"]: Fraction(entry["count"]) for entry in entries}
            if len(observed) < len(entries):
                raise MotifError(
                    "a motif has several counts. Name the columns that tell them apart in `by`"
                )
            for name, count in correct_counts(observed, keep, induced).items():
                rows.append(
                    {**group, "motif": name, "size": MOTIFS[name].size, "count": float(count)}
                )
        return pa.Table.from_pylist(rows, schema)

    return map_batches(profiles, correct, schema)


def correct_repeats(
    spark: SparkSession, observed: Sequence[Mapping[str, int]], keep: Fraction, induced: bool
) -> list[dict[str, float]]:
    rows = [(i, name, str(n)) for i, counts in enumerate(observed) for name, n in counts.items()]
    table = spark.createDataFrame(rows, "repeat int, motif string, count string")
    corrected: list[dict[str, float]] = [{} for _ in observed]
    with step(spark, "apply the H-inverse"):
        for row in correct_count_rows(table, keep, induced, ["repeat"]).collect():
            corrected[row["repeat"]][row["motif"]] = row["count"]
    return corrected


def correct_vertex_rows(
    vertices: DataFrame, family: Family, keep: Fraction, induced: bool
) -> DataFrame:
    correct = partial(correct_vertices, family, keep, induced, 1)
    return map_batches(vertices, correct, estimated_schema(family, arrow_schema(vertices)))
