"""Spark SQL's arithmetic. ``0.9 * 30`` is exactly 27, since such a literal is a decimal."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from motif_lib.patterns.types import (
    DATE,
    DOUBLE,
    INTEGER,
    SPAN,
    TIME,
    Misfit,
    Value,
    alike,
    as_type,
    category_of,
    decimal_type,
    digits,
    is_decimal,
    needing,
)

_FUNCTIONS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide"}
_MICROSECONDS_PER_DAY = 86400 * 10**6
_HALF_UP = "half_towards_infinity"


def calculate(operator: str, left: Value, right: Value) -> Value:
    """Dividing by 0 gives null, since an error would depend on the order of the search."""
    dtypes = {left.type, right.type}
    if dtypes & {DATE, TIME, SPAN}:
        return _with_times(operator, left, right)
    is_exact = dtypes <= {INTEGER, pa.null()} and operator != "/"
    if any(map(is_decimal, dtypes)) and all(k == INTEGER or is_decimal(k) for k in dtypes):
        return _with_decimals(operator, left, right)
    left, right = needing(INTEGER if is_exact else DOUBLE, [left, right])
    right = _unless_zero(right) if operator in "/%" else right
    if operator == "%":
        return _remainder(left, right)
    return pc.call_function(_FUNCTIONS[operator] + "_checked" * is_exact, [left, right])


def _unless_zero(value: Value) -> Value:
    is_zero = pc.equal(*alike([value, pa.scalar(0)]))
    return pc.if_else(is_zero, pa.scalar(None, value.type), value)


def _remainder(left: Value, right: Value) -> Value:
    """It has the sign of ``left``."""
    missing = np.asarray(_plain(pc.or_(pc.is_null(left), pc.is_null(right))))
    with np.errstate(all="ignore"):
        found = np.fmod(*(_plain(pc.fill_null(each, 1)) for each in (left, right)))
    rest = pa.array(np.atleast_1d(found), mask=np.atleast_1d(missing))
    return rest if missing.ndim else rest[0]


def _plain(value: Value) -> Any:
    return value.as_py() if isinstance(value, pa.Scalar) else value.to_numpy(zero_copy_only=False)


def _with_decimals(operator: str, left: Value, right: Value) -> Value:
    (whole, scale), (other_whole, other_scale) = digits(left), digits(right)
    if operator == "%":
        finest = max(scale, other_scale)
        unit = pa.scalar(10**finest)
        scaled = (as_type(_with_decimals("*", each, unit), INTEGER) for each in (left, right))
        rest = as_type(calculate("%", *scaled), decimal_type(20, 0))
        return _with_decimals("/", rest, unit)
    size = max(whole, other_whole) + 1, max(scale, other_scale)
    if operator == "*":
        size = whole + other_whole + 1, scale + other_scale
    if operator == "/":
        size = whole + other_scale, max(6, scale + other_whole + other_scale + 1)
        # Arrow cuts a quotient short, so it needs a digit more than is kept.
        scale, right = max(scale, decimal_type(*size).scale - other_whole), _unless_zero(right)
    wide = pa.decimal128 if sum(size) <= 38 and operator != "/" else pa.decimal256
    left = as_type(left, wide(whole + scale, scale))
    right = as_type(right, wide(other_whole + other_scale, other_scale))
    exact, dtype = pc.call_function(_FUNCTIONS[operator], [left, right]), decimal_type(*size)
    if exact.type.scale > dtype.scale:
        exact = pc.round(exact, dtype.scale, _HALF_UP)
    return as_type(exact, dtype)


def _with_times(operator: str, left: Value, right: Value) -> Value:
    if operator in "+*" and right.type in (DATE, TIME, SPAN) and left.type not in (DATE, TIME):
        left, right = right, left
    if left.type == DATE and right.type == INTEGER and operator in "+-":
        days = calculate("*", right, pa.scalar(_MICROSECONDS_PER_DAY))
        return as_type(_with_times(operator, left, as_type(days, SPAN)), DATE)
    if left.type == SPAN and right.type == INTEGER and operator == "*":
        return pc.multiply_checked(left, right)
    if operator == "-" and {category_of(left.type), category_of(right.type)} <= {"a time", "text"}:
        return pc.subtract_checked(*needing(TIME, [left, right]))
    if operator in "+-" and right.type == SPAN:
        (left,) = needing(SPAN if left.type == SPAN else TIME, [left])
        return pc.call_function(f"{_FUNCTIONS[operator]}_checked", [left, right])
    raise Misfit(
        f"{operator} cannot take {category_of(left.type)} and {category_of(right.type)}. "
        "A length of time is written as INTERVAL 1 HOUR"
    )


def number(value: Value) -> Value:
    return value if category_of(value.type) == "a number" else needing(DOUBLE, [value])[0]


def rounded(value: Value, places: Value = None, mode: str = _HALF_UP) -> Value:
    value, count = number(value), 0 if places is None else constant(places, int)
    if value.type == DOUBLE and count:
        return _rounded_as_written(value, count)
    if value.type == INTEGER and count >= 0:
        return value
    if value.type != DOUBLE:  # with room for a carry
        whole, scale = digits(value)
        wide = pc.round(as_type(value, pa.decimal256(whole + scale + 1, scale)), count, mode)
        return as_type(wide, decimal_type(whole + 1, min(max(count, 0), scale)))
    return pc.round(value, 0, mode)


def _rounded_as_written(value: Value, places: int) -> Value:
    """Spark rounds the digits that a double prints as: 1.005 goes up, though it is a bit less."""
    size, unit = pc.abs(value), pa.scalar(10.0 ** abs(places))
    up, down = (pc.multiply, pc.divide) if places > 0 else (pc.divide, pc.multiply)
    below = pc.floor(up(size, unit))
    is_past_half = pc.greater_equal(size, down(pc.add(below, 0.5), unit))
    return pc.multiply(down(pc.add(below, pc.cast(is_past_half, DOUBLE)), unit), pc.sign(value))


def constant(value: Value, dtype: type) -> Any:
    if not (isinstance(value, pa.Scalar) and isinstance(value.as_py(), dtype)):
        raise Misfit(
            f"this needs {'quoted text' if dtype is str else 'a whole number'} as it stands"
        )
    return value.as_py()
