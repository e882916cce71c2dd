"""The far end of a user's function: a loop that shows it pages, one after another."""

import asyncio
import inspect
import math
import pkgutil
import runpy
import signal
import socket
import sys
import traceback
from collections.abc import Awaitable
from pathlib import Path
from typing import SupportsFloat, cast

from crawler.engine.pool.messages import ORPHAN_GRACE_SECONDS, answer_all, message
from crawler.errors import shortened
from crawler.records import FetchedPage
from crawler.spec.function import Function
from crawler.text.plain import clean

MAX_DETAIL = 200

Answer = bool | float | str
"""A text says how the function has failed."""


def main() -> None:
    """Serve as a process. The socket is stdin, and the name and time limit are arguments."""
    connection, (name, seconds) = socket.socket(fileno=0), sys.argv[1:3]
    sys.path.insert(0, str(Path.cwd()))
    try:
        function = _imported(name)
    except BaseException as error:
        return connection.sendall(b"".join(message(_in_words(error))))
    # A function that is stuck would never notice that the crawl is gone. The alarm ends it.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    return serve(connection, function, math.ceil(float(seconds)) + ORPHAN_GRACE_SECONDS)


def serve(connection: socket.socket, function: Function, alarm_seconds: int = 0) -> None:
    with asyncio.Runner() as runner:
        answer_all(connection, lambda page: _answer(function, page, runner), alarm_seconds)


def _imported(name: str) -> Function:
    module, _, attribute = name.rpartition(":")
    attribute = attribute.partition("#")[0]
    if module == "__main__" or "<" in attribute:
        raise ImportError("it was a callable of another process; refine the crawl with it again")
    function: object
    if module.endswith(".py"):
        sys.path.insert(0, str(Path(module).resolve().parent))
        if (function := runpy.run_path(module).get(attribute)) is None:
            raise ImportError(f"{module} has no {attribute}")
    else:
        function = pkgutil.resolve_name(f"{module}:{attribute}")
    if not callable(function):
        raise TypeError(f"{attribute} is no function")
    return cast(Function, function)


def _answer(function: Function, page: FetchedPage, runner: asyncio.Runner) -> Answer:
    try:
        answer = function(page)
        if inspect.isawaitable(answer):
            answer = runner.run(_awaited(answer))
        if isinstance(answer, SupportsFloat) and 0 <= (score := float(answer)) <= 1:
            return bool(score) if type(answer).__name__ == "bool" else score  # numpy's too
        shown = shortened(clean(repr(answer)), MAX_DETAIL // 4)
    except BaseException as error:  # even `sys.exit` is about this page alone
        return f"raised {_in_words(error)}"
    return f"gave {shown}, which is neither a bool nor a score from 0 to 1"


async def _awaited(answer: Awaitable[object]) -> object:
    return await answer


def _in_words(error: BaseException) -> str:
    """Describe an error, with the line of the user's code at which it came about."""
    frames = traceback.extract_tb(error.__traceback__)
    own = next((f for f in frames if f.filename not in (__file__, pkgutil.__file__)), None)
    is_users = own is not None and not own.filename.startswith(("<", sys.base_prefix))
    place = f" ({Path(own.filename).name}, line {own.lineno})" if own and is_users else ""
    said = traceback.format_exception_only(error)[-1]
    return shortened(clean(said), MAX_DETAIL) + place
