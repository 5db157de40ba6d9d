"""The conventions that our Arrow tables follow, on one machine and on Spark."""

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


def in_id_order(table: pa.Table) -> pa.Table:
    keys = [(name, "ascending") for name in ID_COLUMNS if name in table.column_names]
    return table.sort_by(keys) if keys else table
