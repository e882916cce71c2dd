"""Refusing a wrong value where it comes in, with its name."""

import math
import reprlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from numbers import Integral
from typing import TypeVar

import numpy as np

from crawler.errors import InputError
from crawler.search.arrays import Floats

T = TypeVar("T")


def items(method: str, returned: Iterable[T]) -> Iterator[T]:
    try:
        return iter(returned)
    except TypeError:
        message = f"`{method}` must return an iterable, not {reprlib.repr(returned)}"
        raise InputError(message) from None


def hashable(value: T) -> T:
    try:
        hash(value)
    except TypeError as error:
        raise InputError(f"{reprlib.repr(value)} must be hashable: {error}") from None
    return value


def count(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least}, not {reprlib.repr(value)}")
    return int(value)


def amount(name: str, value: float, most: float = sys.float_info.max, of: object = None) -> float:
    """Check that a value is a number from 0 to `most`. `of` is the state that it is for."""
    try:
        if 0 <= value <= most:
            return float(value)
    except (TypeError, ValueError):
        pass
    kind = "a number from 0" if most == math.inf else f"a number from 0 to {most:g}"
    kind = "a finite number from 0" if most == sys.float_info.max else kind
    where = "" if of is None else f" at {reprlib.repr(of)}"
    raise InputError(f"{name} must be {kind}, not {reprlib.repr(value)}{where}")


def amounts(name: str, values: list[float], of: object) -> Floats:
    """Check many values as `amount` does, and quickly as long as they are right."""
    with suppress(ValueError):
        array = np.array(values)
        if (
            array.ndim == 1
            and array.dtype.kind in "iuf"
            and 0 <= array.min() <= array.max() < np.inf
        ):
            return array
    return np.array([amount(name, value, of=of) for value in values])
