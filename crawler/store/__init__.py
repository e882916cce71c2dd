"""SQL, which holds the truth: crawls, pages, the link graph, goals and counters."""
