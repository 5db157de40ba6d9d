"""A result table, wherever it lives."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import pyarrow as pa

if TYPE_CHECKING:
    import pandas as pd
    from pyspark.sql import DataFrame, SparkSession

WIDE = pa.decimal128(38, 0)


class Table:
    """Rows that convert to Arrow, pandas and Spark with the same schema.

    The ``graphframes`` engine leaves its rows on the cluster, in no particular order; converting
    those to Arrow or pandas collects them, sorted by id like the other engines' rows.
    """

    def __init__(self, data: pa.Table | DataFrame) -> None:
        self._data = plain_strings(data) if isinstance(data, pa.Table) else data

    @property
    def columns(self) -> list[str]:
        return list(self._data.schema.names)

    def __len__(self) -> int:
        return len(self._data) if isinstance(self._data, pa.Table) else self._data.count()

    def __repr__(self) -> str:
        return f"Table({', '.join(self.columns)})"

    def to_arrow(self) -> pa.Table:
        if isinstance(self._data, pa.Table):
            return self._data
        from motif_lib.spark.arrow import collect

        return in_id_order(collect(self._data))

    def to_pandas(self) -> pd.DataFrame:
        """Columns of type ``decimal(38,0)`` hold ``Decimal`` objects, which are exact."""
        return self.to_arrow().to_pandas()

    def to_spark(self, spark: SparkSession | None = None) -> DataFrame:
        if not isinstance(self._data, pa.Table):
            return self._data
        from motif_lib.spark.arrow import distribute
        from motif_lib.spark.session import get_session

        return distribute(spark or get_session(), self._data)

    def _derive(self, rows: Callable[[pa.Table], pa.Table], schema: pa.Schema) -> Table:
        """Apply a row-wise function where the rows are."""
        if isinstance(self._data, pa.Table):
            return Table(rows(self._data))
        from motif_lib.spark.arrow import map_batches

        return Table(map_batches(self._data, rows, schema))

    @property
    def _schema(self) -> pa.Schema:
        if isinstance(self._data, pa.Table):
            return self._data.schema
        from motif_lib.spark.arrow import arrow_schema

        return arrow_schema(self._data)


def plain_strings(table: pa.Table) -> pa.Table:
    """Text as ``string``, the type that Spark gives, whose chunks hold at most 2 GiB each."""
    for index, field in enumerate(table.schema):
        if field.type == pa.large_string():
            column = table.column(index)
            pieces = (column[start : start + 2**20] for start in range(0, len(column), 2**20))
            chunks = [pa.concat_arrays(piece.chunks).cast(pa.string()) for piece in pieces]
            table = table.set_column(index, field.name, pa.chunked_array(chunks, pa.string()))
    return table


def in_id_order(table: pa.Table) -> pa.Table:
    keys = [(name, "ascending") for name in ("id", "src", "dst") if name in table.column_names]
    return table.sort_by(keys) if keys else table
