"""A result table, wherever it lives."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

import pyarrow as pa

from motif_lib.arrow import ID_COLUMNS, in_id_order, plain_strings
from motif_lib.display import page, text
from motif_lib.errors import verify
from motif_lib.hints import DataFrame, PandasFrame, SparkSession
from motif_lib.spark.session import get_session

Output = TypeVar("Output")
_ROWS_SHOWN = 10


class Table:
    """Rows that convert to Arrow, pandas and Spark with the same schema.

    ``len`` counts the rows, and printing shows the first ten. The ``graphframes`` engine leaves its
    rows on the cluster, in no particular order; converting those to Arrow or pandas collects them,
    sorted by id like the other engines' rows.
    """

    _expected_rows: int | None = None  # of a table on Spark

    def __init__(self, data: "pa.Table | DataFrame") -> None:
        self._data = plain_strings(data) if isinstance(data, pa.Table) else data

    @property
    def columns(self) -> list[str]:
        """The columns' names, in order."""
        return list(self._data.schema.names)

    def __len__(self) -> int:
        return len(self._data) if isinstance(self._data, pa.Table) else self._data.count()

    def to_arrow(self) -> pa.Table:
        """All rows, in this process's memory."""
        if isinstance(self._data, pa.Table):
            return self._data
        from motif_lib.spark.arrow import collect

        rows = collect(self._data)
        verify_length(self, "collect the table", len(rows))
        return in_id_order(rows)

    def to_pandas(self) -> PandasFrame:
        """Columns of type ``decimal(38,0)`` hold ``Decimal`` objects, which are exact."""
        return self.to_arrow().to_pandas()

    def to_spark(self, spark: SparkSession | None = None) -> DataFrame:
        """Rows that are not on Spark yet go to ``spark``, or else to the active session."""
        if not isinstance(self._data, pa.Table):
            return self._data
        from motif_lib.spark.arrow import distribute

        return distribute(spark or get_session(), self._data)

    def _preview(self) -> tuple[text.Rows, str]:
        """The first rows, and a caption. Counting the rows on Spark would cost a whole job."""
        if isinstance(self._data, pa.Table):
            rows = self._data.slice(0, _ROWS_SHOWN).to_pylist()
            caption = f"{len(rows)} of {len(self._data):,} rows"
        else:
            rows = [row.asDict() for row in self._data.head(_ROWS_SHOWN)]
            caption = f"{len(rows)} rows of a table on Spark"
        if not rows:
            caption = f"no rows, with the columns {', '.join(self.columns)}"
        return [{name: _shown(name, value) for name, value in r.items()} for r in rows], caption

    def __repr__(self) -> str:
        rows, caption = self._preview()
        keys = [name for name in self.columns if name in ID_COLUMNS] or self.columns[:1]
        return "\n\n".join([*text.narrow_tables(rows, keys), f"({caption})"])

    def _repr_html_(self) -> str:
        rows, caption = self._preview()
        return page.fragment([page.table(rows), page.paragraph(caption)])


def _shown(column: str, value: Any) -> Any:
    if column in ID_COLUMNS:
        return str(value)  # without separators between its thousands
    if isinstance(value, list):
        return f"[{len(value)} values]"
    return int(value) if isinstance(value, Decimal) else value


# Not methods, which would be public.


def apply(
    table: Table,
    *,
    in_memory: Callable[[pa.Table], Output],
    on_spark: Callable[[DataFrame], Output],
) -> Output:
    """Run one of the two on the rows, without moving them."""
    return in_memory(table._data) if is_in_memory(table) else on_spark(table._data)


def of_length(data: "pa.Table | DataFrame", rows: int) -> Table:
    """A table that fails, rather than be collected or written with another number of rows."""
    table = Table(data)
    table._expected_rows = rows
    if isinstance(data, pa.Table):
        verify_length(table, "collect the table", len(data))
    return table


def verify_length(table: Table, step: str, rows: int) -> None:
    if table._expected_rows is not None:
        verify(step, table._expected_rows, rows)


def is_in_memory(table: Table) -> bool:
    return isinstance(table._data, pa.Table)


def schema_of(table: Table) -> pa.Schema:
    if is_in_memory(table):
        return table._data.schema
    from motif_lib.spark.arrow import arrow_schema

    return arrow_schema(table._data)


def map_rows(table: Table, function: Callable[[pa.Table], pa.Table], schema: pa.Schema) -> Table:
    """Apply a row-wise function where the rows are."""
    if is_in_memory(table):
        return Table(function(table._data))
    from motif_lib.spark.arrow import map_batches

    mapped = Table(map_batches(table._data, function, schema))
    mapped._expected_rows = table._expected_rows
    return mapped
