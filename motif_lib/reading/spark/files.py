"""Files as Spark sees them: which of them its executors can read, and how to look at one."""

import os
import tempfile
from pathlib import Path
from urllib.parse import unquote

from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from motif_lib.errors import MotifError
from motif_lib.paths import is_volume, spark_uri
from motif_lib.reading.files import is_data_file
from motif_lib.reading.text.lines import compression_of, wide_encoding_of
from motif_lib.spark.session import master_of

_HEAD_LINES = 2000


def executors_see(spark: SparkSession, source: str) -> bool:
    """Whether a path on the driver's disk is on the executors' too. ``file:`` promises so."""
    one_machine = master_of(spark).startswith("local")
    return one_machine or source.startswith("file:") or is_volume(source)


def splits_into_lines(path: str, start: bytes) -> bool:
    """Whether Spark's text source reads this file aright, and fails if it is cut short.

    Spark goes by a file's extension, takes bytes for UTF-8, and passes over hidden files.
    """
    name = os.path.basename(path)
    claimed = {".gz": "gzip"}.get(os.path.splitext(name)[1])
    odd = name.endswith((".bz2", ".deflate", ".lz4", ".snappy", ".zst")) or ":" in name
    visible = is_data_file(name) and not odd
    return visible and compression_of(start) == claimed and not wide_encoding_of(start)


def _binary(spark: SparkSession, path: str) -> DataFrame:
    return spark.read.format("binaryFile").option("recursiveFileLookup", "true").load(path)


def remote_files(spark: SparkSession, source: str) -> list[str]:
    """The files of a path, a folder or a glob; none if nothing is there."""
    try:
        return sorted(map(unquote, _binary(spark, source).inputFiles()))
    except AnalysisException as error:
        if "PATH_NOT_FOUND" in str(error):
            return []
        raise


def fetch_head(spark: SparkSession, path: str, folder: str) -> str:
    """A local file that holds the first lines, as Spark's text source sees them."""
    lines = spark.read.text(spark_uri(path)).select(F.col("value").cast("binary")).head(_HEAD_LINES)
    return _save(b"".join(line[0] + b"\n" for line in lines), folder)


def fetch_whole(spark: SparkSession, path: str, folder: str) -> str:
    """A local copy, for the formats that only the driver can parse."""
    file = _binary(spark, spark_uri(path))
    if not file.where(F.col("length") >= 2**31 - 16).select("length").isEmpty():
        raise MotifError(f"{path} is over 2 GiB, in a form that Spark cannot split: convert it")
    return _save(b"".join(row[0] for row in file.select("content").collect()), folder)


def _save(content: bytes, folder: str) -> str:
    handle, path = tempfile.mkstemp(dir=folder)
    os.close(handle)
    Path(path).write_bytes(content)
    return path
