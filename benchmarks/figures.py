"""Precision, recall and F1."""

from collections.abc import Set
from typing import NamedTuple, Self


class Figures(NamedTuple):
    precision: float
    recall: float
    f1: float

    @classmethod
    def of(cls, accepted: Set, right: Set) -> Self:
        return cls.counted(len(accepted & right), len(accepted), len(right))

    @classmethod
    def counted(cls, hits: int, accepted: int, right: int) -> Self:
        return cls.rated(hits / (accepted or 1), hits / (right or 1))

    @classmethod
    def rated(cls, precision: float, recall: float) -> Self:
        return cls(precision, recall, 2 * precision * recall / (precision + recall or 1))
