"""Print the tables of docs/javascript.md: `python -m benchmarks.rendering [TABLE ...]`."""

import sys

from benchmarks.rendering import generated, manuals

TABLES = {"mixed": generated.mixed, "manuals": manuals.report, "memory": generated.memory}

for name in sys.argv[1:] or TABLES:
    print(*TABLES[name](), sep="\n", flush=True)
