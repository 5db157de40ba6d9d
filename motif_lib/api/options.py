"""The keywords that every command takes, beside its own."""

import inspect
import os
import secrets
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypedDict

from motif_lib.engines.choose import choose_engine
from motif_lib.errors import check_integer, check_switch
from motif_lib.reading.options import ReadOptions
from motif_lib.spelling import suggestion
from motif_lib.writing.delivery import Delivery

CONFIDENCE = 0.95


class Reading(TypedDict, total=False):
    format: str | None
    src: str | int | None
    dst: str | int | None
    vertices: Any
    columns: Sequence[str] | None
    vertex_columns: Sequence[str] | None
    types: Mapping[str, str] | None
    delimiter: str | None
    header: bool | None
    comments: str | None
    skip_bad_rows: bool
    bipartite: bool | None
    ignore_case: bool
    sheet: str | None
    read_options: Mapping[str, str] | None


class Running(TypedDict, total=False):
    engine: str
    jars: str | Sequence[str] | None
    scratch: str | os.PathLike[str] | None


class Writing(TypedDict, total=False):
    output: str | os.PathLike[str] | None
    overwrite: bool
    output_format: str
    output_table: str | None
    report: str | os.PathLike[str] | None


class Options(Reading, Running, Writing):
    pass


READING, RUNNING, WRITING = (tuple(group.__annotations__) for group in (Reading, Running, Writing))
# Each group is handed to one of these, whose defaults therefore hold.
DEFAULTS = {
    name: inspect.signature(taker).parameters[name].default
    for taker, group in ((choose_engine, RUNNING), (ReadOptions, READING), (Delivery, WRITING))
    for name in group
}
KEYWORDS: dict[str, list[str]] = {}  # each function's, as `documented` shows them


def given_options(command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that differ from their defaults."""
    if unknown := options.keys() - DEFAULTS.keys():
        told = f"{command}() got an unexpected keyword argument {min(unknown)!r}"
        near = suggestion(min(unknown), KEYWORDS[command])
        raise TypeError(f"{told}.{near}" if near else told)
    return {
        name: value
        for name, value in options.items()
        # Only text is compared by value, since `vertices` may be an array.
        if not (value == DEFAULTS[name] if isinstance(value, str) else value is DEFAULTS[name])
    }


def checking_switches(function: Callable[..., Any]) -> Callable[..., Any]:
    switches = {n for n, hint in function.__annotations__.items() if hint in (bool, bool | None)}

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in switches & keywords.keys():
            check_switch(name, keywords[name])
        return function(*arguments, **keywords)

    return checked


def choose_seed(seed: int | None) -> int:
    """Without a seed one is drawn. The result records it, so that any run can be repeated."""
    if seed is None:
        return secrets.randbelow(2**32)
    check_integer("seed", seed, 0, 2**63 - 1)
    return int(seed)
