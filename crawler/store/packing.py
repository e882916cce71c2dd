"""Long lists of numbers as single values, little-endian.

A page's links are then one row, and each takes four bytes.
"""

import io
import struct
from collections.abc import Iterable, Mapping, Sequence
from itertools import starmap
from typing import Any

from crawler.records.finding import Finding
from crawler.store.rows import FrontierRow

FRONTIER_ENTRY = struct.Struct("<IiId")


def pack_ids(ids: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(ids)}I", *ids)


def unpack_ids(packed: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(packed) // 4}I", packed))


def pack_bits(numbers: Sequence[int]) -> bytes:
    """Pack numbers in four bytes each if all fit, and else in eight."""
    if max(numbers, default=0) < 2**32:
        return pack_ids(numbers)
    return struct.pack(f"<{len(numbers)}Q", *numbers)


def unpack_bits(packed: bytes, count: int) -> list[int]:
    if len(packed) == 8 * count:
        return list(struct.unpack(f"<{count}Q", packed))
    return unpack_ids(packed)


def unpack_findings(stored: Mapping[str, list[Any]] | None) -> dict[str, Finding]:
    """Return findings from their stored JSON, which has each as a list."""
    return {field: Finding(*each) for field, each in (stored or {}).items()}


def pack_frontier(rows: Iterable[FrontierRow]) -> bytes:
    packed = io.BytesIO()  # a join would hold an object for each of a million rows
    packed.writelines(starmap(FRONTIER_ENTRY.pack, rows))
    return packed.getvalue()


def unpack_frontier(packed: bytes) -> list[FrontierRow]:
    return [FrontierRow(*entry) for entry in FRONTIER_ENTRY.iter_unpack(packed)]
