"""Running coroutines side by side, with plain errors in place of exception groups."""

import asyncio
from collections.abc import Coroutine
from typing import Any, TypeVar

T = TypeVar("T")


async def run_beside(main: Coroutine[Any, Any, T], *endless: Coroutine[Any, Any, None]) -> T:
    """The result of `main`, with the others running meanwhile. The first failure ends them all."""
    try:
        async with asyncio.TaskGroup() as group:
            others = [group.create_task(coroutine) for coroutine in endless]
            result = await main
            for task in others:
                task.cancel()
    except ExceptionGroup as failures:
        first: Exception = failures
        while isinstance(first, ExceptionGroup):
            first = first.exceptions[0]
        raise first from first.__cause__
    return result
