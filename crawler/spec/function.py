"""The names of users' own functions. A spec holds only a name, so that it can be stored."""

import re
import secrets
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from crawler.errors import quoted

Function = Callable[[Any], object]

NOT_REMOTE = "it runs code, so only the command line and Python can use it, in their own process"

_given: dict[str, Function] = {}


def given_function(name: str) -> Function | None:
    """Return the callable that a spec was given in this process, if the name stands for one."""
    return _given.get(name)


def _name(function: object) -> object:
    if callable(function):
        return next((n for n, f in _given.items() if f is function), None) or _register(function)
    if isinstance(function, str) and not re.fullmatch(r"[^:\x00-\x1f]+:[\w.<>#]+", function):
        raise ValueError(f"{quoted(function)} is not module:function, as in judges:is_recipe")
    return function


def _register(function: Function) -> str:
    """Remember a callable, and return its name."""
    # The tag tells two closures apart. Another process imports what stands before it.
    if hasattr(function, "__qualname__"):
        place = f"{function.__module__}:{function.__qualname__}"
    else:
        place = f"{type(function).__module__}:{type(function).__qualname__}.<instance>"
    name = f"{place}#{secrets.token_hex(4)}"
    _given[name] = function
    return name


FunctionName = Annotated[str, Field(max_length=1000), BeforeValidator(_name)]
