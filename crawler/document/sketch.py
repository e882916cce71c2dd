"""A sample of a text, from which to tell how much of it another text shares (bottom-k MinHash)."""

from collections.abc import Sequence
from itertools import pairwise
from zlib import crc32

SIZE = 48
MAX_TEXT = 15_000
"""The length past which a text is sampled only at its two ends."""
NEARLY_THE_SAME = 0.8
UNSPACED_WORD = 12
"""The bytes of a mean word, above which a text is taken to be written without spaces."""
KEPT_SHARE = 0.5
"""The share of its earlier text below which a page has lost its content."""


def sketch_of(text: str) -> list[int]:
    """Return the lowest hashes of a text's pairs of words."""
    if len(text) > MAX_TEXT:
        text = f"{text[: MAX_TEXT // 2]} {text[-MAX_TEXT // 2 :]}"
    words = (data := text.lower().encode(errors="replace")).split()
    if len(data) > UNSPACED_WORD * len(words) and not text.isascii():
        words = [character.encode(errors="replace") for character in text]
    pairs = map(b" ".join, pairwise([b"", *words]))
    # The product spreads a checksum's bits, which alone would favour the same words in every text.
    return sorted({checksum * 0x9E3779B1 & 0xFFFFFFFF for checksum in map(crc32, pairs)})[:SIZE]


def are_nearly_the_same(one: Sequence[int], other: Sequence[int]) -> bool:
    """Say whether two sketches are of nearly the same text. An empty one is like no other."""
    return shared_share(one, other) >= NEARLY_THE_SAME


def shared_share(one: Sequence[int], other: Sequence[int]) -> float:
    """Estimate the share of the two texts' pairs of words that both have."""
    sample, shared = sorted({*one, *other})[:SIZE], set(one).intersection(other)
    return len(shared.intersection(sample)) / len(sample) if shared else 0.0
