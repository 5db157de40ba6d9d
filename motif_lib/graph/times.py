"""Times as plain numbers, called ticks, and the length of a window in them."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError, Warnings
from motif_lib.graph.ids import INTEGER, view
from motif_lib.spelling import option

_SECONDS: dict[str, Fraction | int] = {
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s sec second": 1,
}
_SECONDS |= {"m min minute": 60, "h hr hour": 3600, "d day": 86400, "w week": 7 * 86400}
_UNITS = {name: length for names, length in _SECONDS.items() for name in names.split()}
_EXACT_DIGITS = 18
# As Unix seconds this is the year 5138, and as milliseconds 1973.
_TOO_LATE = 10**11
_DATES_AS_NUMBERS = range(19_000_101, 21_001_232)
_SERIAL_DAYS = range(20_000, 60_000)  # the years 1954 to 2064
_LOOKED_AT = 10_000


class Span(NamedTuple):
    amount: Fraction
    is_in_seconds: bool  # or else in the column's own unit

    def __str__(self) -> str:
        whole = self.amount.denominator == 1
        return f"{self.amount if whole else float(self.amount)}{'s' * self.is_in_seconds}"


@dataclass(frozen=True)
class Clock:
    column: str  # in lower case
    name: str
    span: Span
    warnings: Warnings = field(default_factory=Warnings, compare=False)

    def read(self, values: pa.Array) -> tuple[np.ndarray, int | float]:
        """Their ticks, and the window's length."""
        if len(values) == 0:  # then its type is not known either
            return np.empty(0, np.int64), 0
        dtype = values.type
        if not (_is_number(dtype) or pa.types.is_timestamp(dtype) or dtype == pa.date32()):
            raise MotifError(
                f"{option('time')} needs numbers or times, and {self.name!r} is {dtype}"
            )
        times = ticks(values)
        length = _length(self.span, dtype, self.name, times)
        if _is_number(dtype):
            self._doubt_days(times[:_LOOKED_AT] / _per_unit(dtype))
        return times, length

    def _doubt_days(self, numbers: np.ndarray) -> None:
        """Numbers that stand for days, in two ways that can pass for others."""
        least, most, column = int(numbers.min()), int(numbers.max()), f"the column {self.name!r}"
        if least in _DATES_AS_NUMBERS and most in _DATES_AS_NUMBERS:
            if ((numbers % 100 < 32) & (numbers % 10_000 < 1232)).all():
                self.warnings.add(
                    f"{column} is read as numbers, in which 20240201 is 70 after 20240131. If "
                    "they are dates, write them as 2024-01-31"
                )
        elif self.span.is_in_seconds and least in _SERIAL_DAYS and most in _SERIAL_DAYS:
            days = option("within", float(self.span.amount / _UNITS["d"]))
            self.warnings.add(
                f"{column} is read as seconds. If it has a spreadsheet's days, pass {days}"
            )


def read_span(within: Any) -> Span:
    span = None
    with suppress(ValueError, OverflowError, TypeError):
        if isinstance(within, (dt.timedelta, np.timedelta64)):
            span = Span(
                Fraction(int(np.timedelta64(within) // np.timedelta64(1, "us")), 10**6), True
            )
        elif isinstance(within, (Real, Decimal)) and not isinstance(within, bool):
            span = Span(Fraction(str(within)), False)
        # A capital M could be meant as months.
        elif found := re.fullmatch(
            r"([\d.]+(?:e\d{1,2})?) *(?!M$)([A-Za-z]*)",
            within.strip() if isinstance(within, str) else "",
        ):
            unit = found[2].lower()
            if length := _UNITS.get(unit) or _UNITS.get(unit.removesuffix("s")) or not unit:
                span = Span(Fraction(found[1]) * length, bool(unit))
    if span is None or span.amount < 0:
        raise MotifError(
            f"{option('within')} takes a length of time such as 90s, 5m, 1.5h or 7d, or a number "
            f"in the column's own unit, not {within!r}"
        )
    return span


def _is_exact(dtype: pa.DataType) -> bool:
    if pa.types.is_decimal(dtype):
        return dtype.precision <= _EXACT_DIGITS or dtype.scale == 0
    return not pa.types.is_floating(dtype)


def ticks(values: pa.Array) -> np.ndarray:
    """Days, microseconds, a decimal's last digits, or the numbers as they are."""
    dtype = values.type
    if len(values) == 0:
        return np.empty(0, np.int64 if _is_exact(dtype) else np.float64)
    if pa.types.is_decimal(dtype):
        values = (
            values.view(pa.decimal128(dtype.precision, 0))
            if _is_exact(dtype)
            else values.cast(pa.string())
        )
    if _is_exact(dtype):
        return view((values.view(pa.int32()) if dtype == pa.date32() else values).cast(INTEGER))
    if not np.isfinite(numbers := np.asarray(values.cast(pa.float64()))).all():
        raise MotifError(f"the column of {option('time')} has a value that is not finite")
    return numbers


def _per_unit(dtype: pa.DataType) -> int:
    return 10**dtype.scale if pa.types.is_decimal(dtype) and _is_exact(dtype) else 1


def _length(span: Span, dtype: pa.DataType, name: str, some: np.ndarray) -> int | float:
    """In ticks. ``some`` of the column's ticks show whether its numbers could be seconds."""
    amount, per_unit = span.amount, _per_unit(dtype)
    if pa.types.is_timestamp(dtype):
        if amount and not span.is_in_seconds:
            raise MotifError(
                f"the column {name!r} has times, so {option('within')} needs a unit, as in {span}s"
            )
        per_unit = 10**6
    elif dtype == pa.date32():
        amount /= _UNITS["d"] if span.is_in_seconds else 1
    elif span.is_in_seconds:
        _check_seconds(span, name, some.min() / per_unit, some.max() / per_unit)
    return min(int(amount * per_unit), 2**63 - 1) if _is_exact(dtype) else float(amount)


def _is_number(dtype: pa.DataType) -> bool:
    return pa.types.is_integer(dtype) or pa.types.is_floating(dtype) or pa.types.is_decimal(dtype)


def _check_seconds(span: Span, name: str, least: float, most: float) -> None:
    if most >= _TOO_LATE:
        advice = f"If they are milliseconds, pass {option('within', int(1000 * span.amount))}"
    elif int(least) in _DATES_AS_NUMBERS and int(most) in _DATES_AS_NUMBERS:
        seconds = option("within", int(span.amount))
        advice = f"If they are dates, write them as 2024-01-31. If not, pass {seconds}"
    else:
        return
    raise MotifError(
        f"the column {name!r} has numbers such as {most:.0f}, which do not look like seconds, so "
        f"{option('within')} must be a number in their own unit. {advice}"
    )
