"""Open any source on Spark: by the executors where they can read it, else through the driver."""

import os
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

from motif_lib.errors import MotifError
from motif_lib.graph.frames import EdgeFrame, concatenate, declare, distribute_edges
from motif_lib.graph.memory import EdgeList, Graph, simple_graph
from motif_lib.paths import is_remote, local_path, spark_uri
from motif_lib.reading.files import (
    COLUMNAR_FORMATS,
    FORMATS,
    LINE_FORMATS,
    Part,
    local_files,
    not_found,
    note_options,
    part_edges,
    plan_parts,
    refuse_table_folder,
)
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.reader import (
    edges_of,
    is_path,
    is_spark_frame,
    stream_edges,
    vertex_options,
)
from motif_lib.reading.spark import files as spark_files
from motif_lib.reading.spark.tables import frame_edges
from motif_lib.reading.spark.text import text_edges
from motif_lib.reading.text.lines import open_bytes, wide_encoding_of
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import is_spark_error, root_cause, step
from motif_lib.spelling import option


def open_source(source: Any, options: ReadOptions, scope: Scope) -> Graph | EdgeFrame:
    """A ``Graph`` if the source had to pass through the driver anyway."""
    if isinstance(source, Graph) and options.vertices is None:
        return source
    listed = [] if options.vertices is None else [options.vertices]
    if is_spark_frame(source) and edges_of(source) is not source:
        listed.append(source.vertices)
    edges = open_rows(source, options, scope)
    for vertices in (open_rows(each, vertex_options(options), scope) for each in listed):
        if isinstance(edges, EdgeList) and isinstance(vertices, EdgeList):
            edges.vertices += vertices.src + vertices.vertices
        else:
            edges = declare(as_frame(edges, scope.spark), as_frame(vertices, scope.spark))
    return simple_graph(edges) if isinstance(edges, EdgeList) else edges


def as_frame(rows: EdgeList | EdgeFrame, spark: SparkSession) -> EdgeFrame:
    return distribute_edges(spark, rows) if isinstance(rows, EdgeList) else rows


@contextmanager
def _reading(spark: SparkSession, name: str) -> Iterator[None]:
    try:
        with step(spark, f"read {name}"):
            yield
    except Exception as error:
        if not is_spark_error(error):
            raise
        raise MotifError(f"Spark could not read {name}: {root_cause(error)}") from error


def open_rows(source: Any, options: ReadOptions, scope: Scope) -> EdgeList | EdgeFrame:
    if is_spark_frame(source):
        with step(scope.spark, "read the DataFrame"):
            return frame_edges(edges_of(source), "the DataFrame", options, scope)
    if not is_path(source):
        return EdgeList.of(stream_edges(source, options))
    source = os.fspath(source)
    if options.format not in (None, *FORMATS) or _names_a_table(scope.spark, source):
        with _reading(scope.spark, source):
            return frame_edges(_data_source(scope.spark, source, options), source, options, scope)
    refuse_table_folder(source)
    files = [] if is_remote(source) else local_files(source)
    if files and not (spark_files.executors_see(scope.spark, source) and os.path.isfile(files[0])):
        return EdgeList.of(stream_edges(source, options))
    with _reading(scope.spark, source), tempfile.TemporaryDirectory(prefix="motif-") as scratch:
        if files:
            on_spark: list[Part] = []
            on_driver: list[Part] = []
            for part in plan_parts(files, options):
                (on_spark if _spark_reads(part) else on_driver).append(part)
        else:
            on_spark, on_driver = _plan_remote(scope.spark, source, options, scratch)
        frames = _read_parts(on_spark, options, scope)
        local = EdgeList.of(chunk for part in on_driver for chunk in part_edges(part, options))
    if not frames:
        return local
    return reduce(concatenate, frames + ([as_frame(local, scope.spark)] if on_driver else []))


def _names_a_table(spark: SparkSession, source: str) -> bool:
    if not re.fullmatch(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*){0,2}", source) or os.path.exists(source):
        return False
    with suppress(PySparkException):
        return spark.catalog.tableExists(source)
    return False


def _data_source(spark: SparkSession, source: str, options: ReadOptions) -> DataFrame:
    options.used.update(["format", "read_options"])
    reader = spark.read.options(**(options.read_options or {}))
    if options.format in (None, "table"):
        return reader.table(source)
    # A source such as JDBC has no path, and takes all it needs as options.
    path = None if source == "-" else source
    if path and not is_remote(path) and os.path.exists(local_path(path)):
        path = spark_uri(path)
    try:
        return reader.load(path, format=options.format)
    except Exception as error:
        if "DATA_SOURCE_NOT_FOUND" not in str(error):
            raise
        raise MotifError(
            f"{option('format', options.format)} is neither a data source that this Spark has, "
            f"nor table, nor one of {', '.join(FORMATS)}"
        ) from None


def _spark_reads(part: Part) -> bool:
    if part.format == "parquet":
        # Spark refuses a whole file over one such column, which pandas writes by default.
        with suppress(pa.ArrowException, OSError):
            if re.search(r"\[ns\b|time(32|64)", str(pq.read_schema(part.path).types)):
                return False
    if part.format in COLUMNAR_FORMATS:
        return spark_files.splits_into_lines(part.path, b"")
    if not part.is_splittable:
        return False
    with open(part.path, "rb") as file, open_bytes(part.path, part.name) as content:
        start, wide = file.read(1024), wide_encoding_of(content.read(1024))
    return not wide and spark_files.splits_into_lines(part.path, start)


def _plan_remote(
    spark: SparkSession, source: str, options: ReadOptions, scratch: str
) -> tuple[list[Part], list[Part]]:
    files = spark_files.remote_files(spark, source)
    if not files:
        raise not_found(source)
    if files != [source]:
        refuse_table_folder(source, lambda path: bool(spark_files.remote_files(spark, f"{path}/*")))
    for kind in COLUMNAR_FORMATS:
        if options.format == kind or all(file.endswith(f".{kind}") for file in files):
            return [Part(file, file, kind) for file in files], []

    with ThreadPoolExecutor(8) as pool:
        heads = pool.map(partial(spark_files.fetch_head, spark, folder=scratch), files)
        copies = dict(zip(files, heads))
    whole = set()
    for file, head in copies.items():
        # Spark has already unpacked what it can, so what is still packed is for the driver.
        if not spark_files.splits_into_lines("head", Path(head).read_bytes()[:1024]):
            copies[file] = spark_files.fetch_whole(spark, file, scratch)
            whole.add(file)
    on_spark, on_driver = [], []
    for part in plan_parts(files, options, copies.__getitem__):
        if part.path in whole:
            on_driver.append(replace(part, path=copies[part.path]))
        elif part.is_splittable:
            on_spark.append(part)
        else:
            on_driver.append(replace(part, path=spark_files.fetch_whole(spark, part.path, scratch)))
    return on_spark, on_driver


def _read_parts(parts: Sequence[Part], options: ReadOptions, scope: Scope) -> list[EdgeFrame]:
    alike = defaultdict(list)
    for part in parts:
        alike[part.format, part.layout].append(part)
    frames = []
    for (kind, _), group in alike.items():
        note_options(kind, options)
        if kind in LINE_FORMATS:
            frames.append(text_edges(group, options, scope))
        else:
            reader = scope.spark.read.options(
                ignoreCorruptFiles="false", recursiveFileLookup="true"
            )
            table = reader.load([spark_uri(part.path) for part in group], format=kind)
            frames.append(frame_edges(table, group[0].name, options, scope))
    return frames
