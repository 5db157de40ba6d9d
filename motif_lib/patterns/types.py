"""Spark SQL's types and its conversions between them, on Arrow's arrays and scalars."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

Value = Any  # an array, or a scalar where no column has a part in it
INTEGER, DOUBLE, TEXT, BOOLEAN = pa.int64(), pa.float64(), pa.large_string(), pa.bool_()
DATE, TIME, SPAN = pa.date32(), pa.timestamp("us"), pa.duration("us")
_MOST_DIGITS, _LEAST_SCALE = 38, 6
_MICROSECONDS = {"microsecond": 1, "millisecond": 10**3, "second": 10**6, "minute": 60 * 10**6}
_MICROSECONDS |= {"hour": 3600 * 10**6, "day": 86400 * 10**6, "week": 7 * 86400 * 10**6}


class Misfit(Exception):
    """An operator cannot take these values. The message says why."""


def standard(values: pa.Array) -> pa.Array:
    """A column in the one type that stands for its kind. A time with a zone is taken in UTC."""
    dtype = values.type
    if pa.types.is_integer(dtype):
        return values.cast(INTEGER)
    if pa.types.is_floating(dtype):
        return values.cast(DOUBLE)
    if pa.types.is_timestamp(dtype):
        return values.view(TIME)
    return values.cast(TEXT) if dtype == pa.string() else values


def literal(value: Any) -> pa.Scalar:
    return pa.scalar(value, TEXT if isinstance(value, str) else None)


def is_decimal(dtype: pa.DataType) -> bool:
    return pa.types.is_decimal(dtype)


def category_of(dtype: pa.DataType) -> str:
    if dtype in (INTEGER, DOUBLE) or is_decimal(dtype):
        return "a number"
    names = {TEXT: "text", BOOLEAN: "true or false", DATE: "a time", TIME: "a time"}
    return (names | {SPAN: "an interval"}).get(dtype, "null")


def decimal_type(whole: int, scale: int) -> pa.DataType:
    """With so many digits before the point and after. Past 38 in all, Spark drops the last ones."""
    if whole + scale > _MOST_DIGITS:
        scale = max(_MOST_DIGITS - whole, min(scale, _LEAST_SCALE))
    return pa.decimal128(max(min(whole + scale, _MOST_DIGITS), 1), scale)


def digits(value: Value) -> tuple[int, int]:
    """Of an exact number, before the point and after."""
    if is_decimal(value.type):
        return value.type.precision - value.type.scale, value.type.scale
    if isinstance(value, pa.Scalar) and value.is_valid:
        return len(str(abs(value.as_py()))), 0
    return 20, 0


def as_type(value: Value, dtype: pa.DataType) -> Value:
    if value.type == dtype:
        return value
    if value.type == pa.null():
        return (
            pa.scalar(None, dtype) if isinstance(value, pa.Scalar) else pa.nulls(len(value), dtype)
        )
    if value.type == TEXT and dtype == TIME:
        try:
            return pc.cast(value, TIME)
        except pa.ArrowInvalid:
            return pc.cast(pc.cast(value, pa.timestamp("us", "UTC")), TIME)
    if is_decimal(value.type) and dtype == DOUBLE:  # Arrow's own cast may miss the nearest double
        return pc.cast(pc.cast(value, pa.string()), DOUBLE)
    if value.type == INTEGER and is_decimal(dtype):
        value = pc.cast(value, pa.decimal128(20, 0))
    return pc.cast(value, dtype, safe=dtype != DOUBLE)


def _read_as(text: pa.Scalar, other: pa.DataType) -> Value:
    """Quoted text beside a number or a time stands for one."""
    try:
        if category_of(other) == "a number":
            return literal(Decimal(text.as_py()) + 0)
        return as_type(text, TIME if other == DATE else other)
    except (ArithmeticError, TypeError, pa.ArrowException):
        like = ", such as '2024-01-31 12:00:00'" * (other in (DATE, TIME))
        raise Misfit(f"{text.as_py()!r} is not {category_of(other)}{like}") from None


def alike(values: Sequence[Value]) -> list[Value]:
    """In one type, as Spark widens them to compare them."""
    dtypes = {value.type for value in values} - {pa.null()}
    if TEXT in dtypes and (others := dtypes - {TEXT}):
        other = next(iter(others))
        is_quoted = (isinstance(v, pa.Scalar) and v.type == TEXT and v.is_valid for v in values)
        values = [_read_as(v, other) if quoted else v for v, quoted in zip(values, is_quoted)]
        dtypes = {value.type for value in values} - {pa.null()}
    if len(names := sorted(set(map(category_of, dtypes)))) > 1:
        advice = ". Put text in quotes, or convert it as in CAST(a.code AS INT)" * (TEXT in dtypes)
        advice = advice or ". A date goes in quotes, as '2024-01-31'" * ("a time" in names)
        raise Misfit(f"one side is {names[0]} and the other is {names[1]}{advice}")
    dtype = next((each for each in (DOUBLE, TIME) if each in dtypes), next(iter(dtypes), BOOLEAN))
    if len(dtypes) > 1 and dtype not in (DOUBLE, TIME):
        sizes = [digits(value) for value in values if value.type != pa.null()]
        whole, scale = map(max, zip(*sizes))
        dtype = (pa.decimal128 if whole + scale <= _MOST_DIGITS else pa.decimal256)(
            whole + scale, scale
        )
    return [as_type(value, dtype) for value in values]


def needing(wanted: pa.DataType, values: Iterable[Value]) -> list[Value]:
    """Each as the ``wanted`` type, if it is of that kind."""
    converted = []
    for value in values:
        if value.type == TEXT and isinstance(value, pa.Scalar) and wanted != TEXT:
            value = _read_as(value, wanted)
        if category_of(value.type) not in (category_of(wanted), "null"):
            raise Misfit(f"this needs {category_of(wanted)}, not {category_of(value.type)}")
        converted.append(as_type(value, wanted))
    return converted


def interval(text: pa.Scalar) -> pa.Scalar:
    """From words such as ``1 day 2 hours``."""
    words = str(text.as_py()).lower()
    parts = re.findall(r"([-+]?\d+(?:\.\d+)?)\s*([a-z]+?)s?\b", words)
    if len(parts) * 2 < len(words.split()) or not {u for _, u in parts} <= _MICROSECONDS.keys():
        raise Misfit(f"an interval is a number and one of {', '.join(_MICROSECONDS)}")
    return pa.scalar(int(sum(Decimal(n) * _MICROSECONDS[unit] for n, unit in parts)), SPAN)
