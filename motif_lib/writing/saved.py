"""Read back what ``output.py`` wrote."""

import json
from typing import Any

import pyarrow as pa

from motif_lib.arrow import in_id_order
from motif_lib.errors import MotifError
from motif_lib.paths import spark_uri
from motif_lib.spark.session import get_session
from motif_lib.table import Table
from motif_lib.writing.output import FORMAT_VERSION, SUMMARY
from motif_lib.writing.storage import LocalStorage, Storage, storage_for


def read_saved(folder: str) -> tuple[dict[str, Any], dict[str, Table]]:
    storage, path = storage_for(folder)
    if not storage.exists(f"{path}/{SUMMARY}"):
        raise MotifError(f"{folder} holds no finished result: it has no {SUMMARY}")
    try:
        summary = json.loads(storage.read(f"{path}/{SUMMARY}"))
        if summary["format_version"] > FORMAT_VERSION:
            raise MotifError(
                f"{folder} has format version {summary['format_version']}, and this release reads "
                f"up to {FORMAT_VERSION}: upgrade motif_lib"
            )
        # The summary has the counts too, and unrounded.
        names = [name for name in summary["tables"] if name != "counts"]
        return summary, {name: _read_table(storage, f"{path}/{name}") for name in names}
    except MotifError:
        raise
    except (ValueError, KeyError, TypeError, OSError, pa.ArrowException) as error:
        raise MotifError(f"{folder} is damaged, or is not a motif result: {error!r}") from error


def _read_table(storage: Storage, folder: str) -> Table:
    import pyarrow.parquet as pq

    names = storage.names(folder) if storage.exists(folder) else None
    parts = sorted(f"{folder}/{name}" for name in names or [] if name.startswith("part-"))
    if not parts:
        raise MotifError(f"{folder} is missing from the result")
    if not isinstance(storage, LocalStorage):
        return Table(get_session().read.parquet(spark_uri(folder)))
    table = pa.concat_tables(pq.ParquetFile(part).read() for part in parts)
    return Table(in_id_order(table.replace_schema_metadata()))
