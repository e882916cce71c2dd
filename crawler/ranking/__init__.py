"""Which link to fetch next: what is known of each, and the strategies that score it. No I/O."""
