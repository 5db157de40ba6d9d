"""Columns that stand in the names of folders, as in ``day=2024-01-02/part-0.parquet``."""

import re
from collections.abc import Mapping
from dataclasses import replace
from urllib.parse import unquote

import pyarrow as pa

from motif_lib.graph.ids import TEXT
from motif_lib.reading.options import ReadOptions

_FOLDER = re.compile(r"(?<=/)([^/=]+)=([^/]*)/")
_NULL = "__HIVE_DEFAULT_PARTITION__"

Constants = Mapping[str, str | None]


def partition_values(path: str, options: ReadOptions) -> Constants:
    """Of the wanted columns, those that the path gives."""
    found = {unquote(name).lower(): (unquote(name), text) for name, text in _FOLDER.findall(path)}
    values = {}
    for key in (key for key in map(str, options.wanted) if key.lower() in found):
        options.names[key], text = found[key.lower()]
        values[key] = None if text == _NULL else unquote(text)
    return values


def base_path(path: str) -> str:
    """The folder above the partitions."""
    return _FOLDER.split(path)[0]


def without(constants: Constants, options: ReadOptions) -> ReadOptions:
    """For reading the file itself."""
    wanted = {key: why for key, why in options.wanted.items() if str(key) not in constants}
    return replace(options, wanted=wanted) if constants else options


def repeated(constants: Constants, rows: int) -> dict[str, pa.Array]:
    return {key: pa.repeat(pa.scalar(value, TEXT), rows) for key, value in constants.items()}
