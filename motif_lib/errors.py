"""The one error that users are meant to see, and the argument checks that raise it."""

import importlib
from collections.abc import Collection
from numbers import Integral, Real
from types import ModuleType


class MotifError(ValueError):
    """Bad input or arguments. The message names the cause and the remedy."""


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value not in list(choices):
        raise MotifError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")


def check_integer(name: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise MotifError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")


def check_fraction(name: str, value: object, *, allow_one: bool = False) -> None:
    if not isinstance(value, Real) or not (0 < float(value) < 1 or (allow_one and value == 1)):
        top = "at most 1" if allow_one else "below 1"
        raise MotifError(f"{name} must be above 0 and {top}, not {value!r}")


def need(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MotifError(
            f"this needs {module.split('.')[0]}, which could not be imported ({error}). "
            f"Install motif_lib with its '{extra}' extra: pip install '.[{extra}]'"
        ) from error
