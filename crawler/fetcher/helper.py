"""The near end of a helper: a process or a thread that runs `messages.answer_all`."""

import asyncio
import pickle
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from subprocess import Popen
from typing import Any, Self

from crawler.fetcher.messages import LENGTH, message

SOCKET_BUFFER_BYTES = 4_000_000


class Helper:
    """A connection to a process or a thread, which answers messages in their order."""

    def __init__(
        self,
        streams: tuple[asyncio.StreamReader, asyncio.StreamWriter],
        process: Popen[bytes] | None,
    ) -> None:
        self._reader, self._writer = streams
        self._process = process

    @classmethod
    async def start(cls, launch: Callable[[socket.socket], Popen[bytes] | None]) -> Self:
        """`launch` takes over the far end of the socket, and gives its process if it has one."""
        near, far = socket.socketpair()
        for end in (near, far):
            with suppress(OSError):
                end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SOCKET_BUFFER_BYTES)
        try:
            streams = await asyncio.open_unix_connection(sock=near, limit=SOCKET_BUFFER_BYTES)
            return cls(streams, launch(far))
        except BaseException:
            near.close()
            far.close()
            raise

    def send(self, content: object) -> None:
        self._writer.writelines(message(content))

    async def receive(self, seconds: float) -> Any:
        """Raises a TimeoutError, or an EOFError or OSError if the helper has ended."""
        # In two waits, so that a spell in which this process was frozen can use up only one.
        for _ in range(2):
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds / 2):
                    length = await self._reader.readexactly(LENGTH.size)
                break
        else:
            raise TimeoutError
        return pickle.loads(await self._reader.readexactly(*LENGTH.unpack(length)))

    async def greeting(self, seconds: float) -> Any:
        """Its first message. Without one it is ended, and a ChildProcessError says how."""
        try:
            return await self.receive(seconds)
        except (EOFError, OSError):
            raise ChildProcessError(f"it {self.end()}") from None
        except BaseException:
            self.end()
            raise

    def end(self) -> str:
        """Returns how it has ended. A thread cannot be stopped, and is left to itself."""
        self._writer.transport.abort()
        return "has stopped" if self._process is None else end_process(self._process)


def start_thread(serve: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=serve, args=arguments, daemon=True).start()


def end_process(process: Popen[bytes]) -> str:
    """Returns how it has ended."""
    process.kill()
    status = process.wait()
    return f"has exited with status {status}" if status >= 0 else f"was ended by signal {-status}"
