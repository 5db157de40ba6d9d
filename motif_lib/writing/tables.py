"""Write one table as a folder of part files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from motif_lib.arrow import WIDE
from motif_lib.errors import MotifError
from motif_lib.paths import spark_location
from motif_lib.spark.session import step
from motif_lib.spelling import option
from motif_lib.storage.base import Storage
from motif_lib.storage.local import LocalStorage
from motif_lib.table import Table, apply

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_ROWS_PER_PART = 2**21


def counts_table(rows: Sequence[Mapping[str, Any]], is_estimate: bool) -> Table:
    """Exact counts are decimals. Estimates are doubles, whatever their values."""
    fields = {"motif": pa.string(), "size": pa.int32(), "count": WIDE}
    if "arcs" in rows[0]:
        fields |= {"arcs": pa.string(), "igraph_class": pa.int32(), "known_as": pa.string()}
    exact = [*(name for name in fields if name != "count"), *([] if is_estimate else ["count"])]
    if numbers := [name for name in rows[0] if name not in exact]:
        fields |= dict.fromkeys(numbers, pa.float64())
        rows = [
            dict(row) | {n: float(row[n]) for n in numbers if row[n] is not None} for row in rows
        ]
    elif max(row["size"] for row in rows) > 4:
        # C(n, 5) passes 38 digits near 100 million vertices, and no type of Spark's holds more.
        fields["digits"] = pa.string()
        rows = [
            {**row, "count": row["count"] if row["count"] < 10**38 else None}
            | {"digits": str(row["count"])}
            for row in rows
        ]
    return Table(pa.Table.from_pylist(rows, pa.schema(fields)))


def write_table(table: Table, storage: Storage, folder: str) -> None:
    apply(
        table,
        in_memory=lambda rows: _write_here(rows, storage, folder),
        on_spark=lambda rows: _write_on_spark(rows, storage, folder),
    )


def _write_here(table: pa.Table, storage: Storage, folder: str) -> None:
    import pyarrow.parquet as pq

    for number, start in enumerate(range(0, max(len(table), 1), _ROWS_PER_PART)):
        sink = pa.BufferOutputStream()
        pq.write_table(table.slice(start, _ROWS_PER_PART), sink)
        storage.write(f"{folder}/part-{number:05}.parquet", sink.getvalue().to_pybytes())


def _write_on_spark(frame: DataFrame, storage: Storage, folder: str) -> None:
    import pyarrow.dataset as ds

    with step(frame.sparkSession, f"write the {folder.rpartition('/')[2]}"):
        frame.write.parquet(spark_location(folder))
        # Executors that lack the driver's disk write to their own, and Spark does not notice.
        if isinstance(storage, LocalStorage) and ds.dataset(folder).count_rows() != frame.count():
            raise MotifError(
                "the executors do not share the driver's disk, so their rows did not arrive. "
                f"Give {option('output')} a shared location, such as s3:// or hdfs://"
            )
