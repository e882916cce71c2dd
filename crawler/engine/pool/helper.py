"""The near end of a helper, which is a process or a thread that exchanges messages with us."""

import asyncio
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

from crawler.engine.pool.messages import LENGTH, message
from crawler.engine.pool.spawning import SOCKET_BUFFER_BYTES, Spawned, end_process, socket_pair


class Helper:
    """A connection to a helper, for use on an event loop."""

    def __init__(
        self, spawned: Spawned, streams: tuple[asyncio.StreamReader, asyncio.StreamWriter]
    ) -> None:
        self._process = spawned.process
        self._reader, self._writer = streams

    @classmethod
    async def open(cls, spawned: Spawned) -> Self:
        near = spawned.connection
        try:
            streams = await asyncio.open_unix_connection(sock=near, limit=SOCKET_BUFFER_BYTES)
        except BaseException:
            spawned.end()
            raise
        return cls(spawned, streams)

    def send(self, content: object) -> None:
        """Send a message. One to a helper that has ended is dropped, and `receive` then fails."""
        if not self._writer.is_closing():
            self._writer.writelines(message(content))

    async def receive(self, seconds: float | None = None) -> Any:
        """Return the next message. If the helper has ended, raise an EOFError or an OSError."""
        # In two waits, so that a spell in which this process was frozen can use up only one.
        for _ in range(2):
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds and seconds / 2):
                    length = await self._reader.readexactly(LENGTH.size)
                break
        else:
            raise TimeoutError
        return pickle.loads(await self._reader.readexactly(*LENGTH.unpack(length)))

    async def greeting(self, seconds: float) -> Any:
        """Return the first message. Without one, end the helper and raise a ChildProcessError."""
        try:
            return await self.receive(seconds)
        except (EOFError, OSError):
            raise ChildProcessError(f"it {self.end()}") from None
        except BaseException:
            self.end()
            raise

    def end(self) -> str:
        """End the helper and say how it has ended."""
        self._writer.transport.abort()
        return end_process(self._process)


def spawn_thread(serve: Callable[..., None], *arguments: object) -> Spawned:
    """Start a thread that calls `serve` with the far end of a socket and the arguments."""
    near, far = socket_pair()
    threading.Thread(target=serve, args=[far, *arguments], daemon=True).start()
    return Spawned(near, None)
