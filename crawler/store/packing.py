"""Long lists of numbers as single values, little-endian."""

import struct
from collections.abc import Iterable, Sequence

from crawler.store.rows import FrontierRow

FRONTIER_ENTRY = struct.Struct("<IiId")


def pack_ids(ids: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(ids)}I", *ids)


def unpack_ids(packed: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(packed) // 4}I", packed))


def pack_frontier(rows: Iterable[FrontierRow]) -> bytes:
    return b"".join(FRONTIER_ENTRY.pack(*row) for row in rows)


def unpack_frontier(packed: bytes) -> list[FrontierRow]:
    return [FrontierRow(*entry) for entry in FRONTIER_ENTRY.iter_unpack(packed)]
