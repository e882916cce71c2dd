"""Print the tables of docs/sites.md: `python -m benchmarks.sites [TABLE ...]`."""

import sys

from benchmarks.sites import generated, saved

TABLES = {
    "harvest": generated.harvest,
    "faults": generated.faults,
    "scale": generated.scale,
    "saved": saved.report,
}

for name in sys.argv[1:] or TABLES:
    print(*TABLES[name](), sep="\n", flush=True)
