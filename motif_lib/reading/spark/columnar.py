"""Parquet and ORC files on Spark, even those with a column that Spark has no type for."""

from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, DataFrameReader, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T

from motif_lib.errors import MotifError
from motif_lib.paths import spark_location, spark_uri
from motif_lib.reading.columns import pick_columns, wanted_columns
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.partitions import base_path, without
from motif_lib.reading.parts import Part
from motif_lib.spark.names import quoted

Tail = Callable[[str, int], bytes]  # the last bytes of a file

_SPARK_TYPES = {
    **dict.fromkeys((pa.string(), pa.large_string()), T.StringType()),
    **dict.fromkeys((pa.int8(), pa.uint8(), pa.int16(), pa.uint16(), pa.int32()), T.IntegerType()),
    **dict.fromkeys((pa.uint32(), pa.int64()), T.LongType()),
    pa.uint64(): T.DecimalType(20, 0),
    pa.float32(): T.FloatType(),
    pa.float64(): T.DoubleType(),
    pa.date32(): T.DateType(),
}


def columnar_frame(
    spark: SparkSession, parts: Sequence[Part], options: ReadOptions, tail: Tail
) -> DataFrame | None:
    """``None`` if Spark cannot read a column that is needed, so that the driver must."""
    reader = spark.read.options(ignoreCorruptFiles="false", recursiveFileLookup="true")
    paths, file_format = [spark_uri(part.path) for part in parts], parts[0].format

    def load(schema: T.StructType) -> DataFrame:
        return partitioned(reader, schema, parts[0], options).load(paths, format=file_format)

    try:
        frame = reader.load(paths, format=file_format)
        stored = frame.schema  # Spark Connect looks at the files only now
        return load(stored) if parts[0].constants else frame
    except Exception as error:
        is_about_types = isinstance(error, AnalysisException) or "AnalysisException" in str(error)
        if file_format != "parquet" or not (is_about_types or "PARQUET_TYPE" in str(error)):
            raise
    # Spark refuses a whole file over one column, such as the nanoseconds that pandas writes.
    schema = _parquet_schema(parts[0], tail)
    own = without(parts[0].constants, options)
    ends = pick_columns(schema.names, own, parts[0].name)
    wanted = wanted_columns(schema.names, own, parts[0].name, ends).values()
    picked = [schema.field(i) for i in (*ends, *wanted)]
    types = {f.name: _SPARK_TYPES.get(getattr(f.type, "value_type", f.type)) for f in picked}
    if None in types.values() or any(pa.types.is_nested(field.type) for field in picked):
        return None
    needed = T.StructType([T.StructField(name, dtype) for name, dtype in types.items() if dtype])
    frame = load(needed)
    # The other columns stay as nulls, so that names and positions mean what they did.
    return frame.select(
        *(
            (F.col(quoted(name)) if name in types else F.lit(None)).alias(name)
            for name in schema.names
        ),
        *map(quoted, frame.columns[len(needed) :]),
    )


def partitioned(
    reader: DataFrameReader, schema: T.StructType, part: Part, options: ReadOptions
) -> DataFrameReader:
    """Adds the columns in the folders' names, as text, which we type as on one machine."""
    names = [options.names[key] for key in part.constants]
    own = [field for field in schema if field.name.lower() not in map(str.lower, names)]
    reader = reader.schema(T.StructType([*own, *(T.StructField(n, T.StringType()) for n in names)]))
    if not names:
        return reader
    return reader.options(
        recursiveFileLookup="false", basePath=spark_location(base_path(part.path))
    )


def _parquet_schema(part: Part, tail: Tail) -> pa.Schema:
    """A Parquet file ends with its footer, the footer's length in 4 bytes, and a mark of 4."""
    size = int.from_bytes(tail(part.path, 8)[:4], "little") + 8
    try:
        return pq.read_schema(pa.BufferReader(b"PAR1" + tail(part.path, size)))
    except (pa.ArrowException, OSError) as error:
        raise MotifError(f"{part.name} is not a whole, valid parquet file: {error}") from error
