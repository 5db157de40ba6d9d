"""The names of columns and tables, as they are written in Spark's SQL."""

import re
from contextlib import suppress

from motif_lib.hints import SparkSession

_PART = r"\w+|`(?:[^`]|``)+`"


def quoted(*parts: str) -> str:
    return ".".join(f"`{part.replace('`', '``')}`" for part in parts)


def table_parts(name: str) -> list[str] | None:
    """The table, after its schema and catalog if it has them; ``None`` if it is no such name."""
    if not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART})){{0,2}}", name):
        return None
    parts = re.findall(_PART, name)
    return [part[1:-1].replace("``", "`") if part[0] == "`" else part for part in parts]


def names_a_table(spark: SparkSession, name: str) -> bool:
    from pyspark.errors import PySparkException

    with suppress(PySparkException):
        return (parts := table_parts(name)) is not None and spark.catalog.tableExists(
            quoted(*parts)
        )
    return False
