"""The conventions that our Arrow tables follow, on one machine and on Spark."""

import numpy as np
import pyarrow as pa

# For exact counts that can pass 2^63.
WIDE = pa.decimal128(38, 0)
ID_COLUMNS = ("id", "src", "dst")


def plain_strings(table: pa.Table) -> pa.Table:
    """Text as ``string``, the type that Spark gives, whose chunks hold at most 2 GiB each."""
    for index, field in enumerate(table.schema):
        if field.type == pa.large_string():
            column = table.column(index)
            pieces = (column[start : start + 2**20] for start in range(0, len(column), 2**20))
            chunks = [pa.concat_arrays(piece.chunks).cast(pa.string()) for piece in pieces]
            table = table.set_column(index, field.name, pa.chunked_array(chunks, pa.string()))
    return table


def plain_values(column: pa.ChunkedArray) -> np.ndarray:
    """Decimals become 64-bit integers, or Python's own where one of them is too large."""
    if column.type == WIDE:
        try:
            if not column.null_count:
                return column.cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            pass
        return np.array([None if n is None else int(n) for n in column.to_pylist()], object)
    return column.to_numpy()


def in_id_order(table: pa.Table) -> pa.Table:
    keys = [(name, "ascending") for name in ID_COLUMNS if name in table.column_names]
    return table.sort_by(keys) if keys else table
