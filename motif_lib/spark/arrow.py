"""Move Arrow tables to, from and through Spark, alike on Spark 3.5, 4 and Connect."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from zipimport import zipimporter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema

from motif_lib.arrow import plain_strings
from motif_lib.spelling import flags, uses_flags

Batches = Iterable[pa.RecordBatch]
_BYTES_PER_PIECE = 512 << 10
_BYTES_PER_LIST = 1024
_ROWS_PER_CALL = 2**16


def arrow_schema(frame: DataFrame) -> pa.Schema:
    return pa.schema([(field.name, field.type) for field in to_arrow_schema(frame.schema)])


def map_partitions(
    frame: DataFrame, function: Callable[[Batches], Iterable[pa.Table]], schema: pa.Schema
) -> DataFrame:
    as_flags = uses_flags()  # for the errors that a worker raises

    def run(batches: Batches) -> Iterator[pa.RecordBatch]:
        with flags(as_flags):
            for table in function(batches):
                yield from plain_strings(table).cast(schema).to_batches(_ROWS_PER_CALL)
        _forget_zip_folders()

    return frame.mapInArrow(run, from_arrow_schema(schema))


def _forget_zip_folders() -> None:
    """Before each task, a worker rereads PySpark's zip once for every folder imported from it.

    That is most of what a small task costs. Python finds a folder again when it next needs it.
    """
    for path, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, zipimporter) and (finder.prefix or path.endswith(".jar")):
            del sys.path_importer_cache[path]


def as_lists(columns: Mapping[str, pa.Array]) -> dict[str, pa.Array]:
    """Columns of equal length as rows of about a kilobyte, since Spark pays for each row."""
    length = len(next(iter(columns.values())))
    size = sum(column.nbytes for column in columns.values())
    step = max(_BYTES_PER_LIST * length // max(size, 1), 1)
    offsets = pa.array(np.r_[0:length:step, length], pa.int32())
    return {name: pa.ListArray.from_arrays(offsets, column) for name, column in columns.items()}


def from_lists(table: pa.Table) -> pa.Table:
    return pa.table([pc.list_flatten(column) for column in table.columns], table.column_names)


def rebatch(batches: Batches, size: int = 0) -> Iterator[pa.Table]:
    """Spark's batches of 10,000 rows are too small to cover the cost of a call.

    The tables have ``size`` bytes, if that is given.
    """
    waiting: list[pa.RecordBatch] = []
    held = 0
    for batch in batches:
        waiting.append(batch)
        held += batch.nbytes if size else len(batch)
        if held >= (size or _ROWS_PER_CALL):
            yield pa.Table.from_batches(waiting).combine_chunks()
            waiting, held = [], 0
    if sum(map(len, waiting)):
        yield pa.Table.from_batches(waiting).combine_chunks()


def map_batches(
    frame: DataFrame, function: Callable[[pa.Table], pa.Table], schema: pa.Schema
) -> DataFrame:
    return map_partitions(frame, lambda batches: map(function, rebatch(batches)), schema)


def _pack(batch: pa.RecordBatch) -> bytes:
    return batch.serialize().to_pybytes()


def distribute(spark: SparkSession, table: pa.Table) -> DataFrame:
    """Through bytes: whether Spark 3.5 uses Arrow for a table is a setting, and not ours to set."""
    table = plain_strings(table)
    schema = pa.schema([(field.name, field.type) for field in table.schema])
    rows = max(_BYTES_PER_PIECE * len(table) // max(table.nbytes, 1), 1)
    pieces = [(_pack(batch),) for batch in table.to_batches(rows)]

    def unpack(batches: Batches) -> Iterator[pa.Table]:
        for batch in batches:
            for piece in batch[0].to_pylist():
                yield pa.Table.from_batches([pa.ipc.read_record_batch(piece, schema)])

    return map_partitions(spark.createDataFrame(pieces, "piece binary"), unpack, schema)


def collect(frame: DataFrame) -> pa.Table:
    schema = arrow_schema(frame)
    if hasattr(type(frame), "toArrow"):
        return plain_strings(frame.toArrow()).cast(schema)

    def pack(batches: Batches) -> Iterator[pa.Table]:
        for table in rebatch(batches):
            yield pa.table({"piece": [_pack(b) for b in plain_strings(table).to_batches()]})

    rows = map_partitions(frame, pack, pa.schema([("piece", pa.binary())])).collect()
    return pa.Table.from_batches([pa.ipc.read_record_batch(row[0], schema) for row in rows], schema)
