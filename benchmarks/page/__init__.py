"""The figures of docs/benchmark.md, each measured by the function that writes its table."""
