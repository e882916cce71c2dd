"""Messages to and from a helper process. Each is its length and then its pickle."""

import pickle
import signal
import socket
import struct
from collections.abc import Callable
from contextlib import suppress
from io import BufferedReader
from typing import Any

LENGTH = struct.Struct("!Q")
ORPHAN_GRACE_SECONDS = 3
"""A helper ends itself so long after a job's time is up, in case that nobody is left to end it."""


def message(content: object) -> tuple[bytes, bytes]:
    pickled = pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(pickled)), pickled


def receive(reader: BufferedReader) -> Any:
    def exactly(size: int) -> bytes:
        if len(data := reader.read(size)) < size:
            raise EOFError
        return data

    return pickle.loads(exactly(*LENGTH.unpack(exactly(LENGTH.size))))


def answer_all(
    connection: socket.socket, answer_to: Callable[[Any], object], alarm_seconds: int
) -> None:
    """Say that we are ready, and then answer jobs until the other end closes."""
    with connection, connection.makefile("rb") as reader, suppress(EOFError, ConnectionError):
        connection.sendall(b"".join(message(None)))
        while True:
            job = receive(reader)
            if alarm_seconds:
                signal.alarm(alarm_seconds)
            answer = answer_to(job)
            if alarm_seconds:
                signal.alarm(0)
            connection.sendall(b"".join(message(answer)))
