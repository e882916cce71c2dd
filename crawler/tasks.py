"""Running coroutines side by side, with plain errors in place of exception groups."""

import asyncio
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")


@asynccontextmanager
async def task_group() -> AsyncIterator[asyncio.TaskGroup]:
    """Open a TaskGroup that raises its first failure as it is."""
    try:
        async with asyncio.TaskGroup() as group:
            yield group
    except ExceptionGroup as failures:
        first: Exception = failures
        while isinstance(first, ExceptionGroup):
            first = first.exceptions[0]
        raise first from first.__cause__


async def run_beside(main: Coroutine[Any, Any, T], endless: Coroutine[Any, Any, None]) -> T:
    """Return the result of `main`, while `endless` runs too. A failure of either ends both."""
    async with task_group() as group:
        other = group.create_task(endless)
        result = await main
        other.cancel()
    return result


async def wait_at_most(event: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
