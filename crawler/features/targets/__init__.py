"""Lists of targets, each of which gets its one best page."""
