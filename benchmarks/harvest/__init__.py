"""How many of a site's goals a crawl finds for its budget. See docs/benchmark.md."""
