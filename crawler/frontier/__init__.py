"""Redis: the priority frontier, leases, the politeness clock and the results stream."""
