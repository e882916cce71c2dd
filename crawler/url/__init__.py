"""URLs: their canonical form, their trackers and their families. No I/O."""
