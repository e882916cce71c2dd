"""Measure how right the rows are, and what they cost."""

from benchmarks.parts import run
from benchmarks.rows import memory, products, samples

PARTS = {"samples": samples.report, "products": products.report, "memory": memory.report}

if __name__ == "__main__":
    run(__package__, __doc__, PARTS)
