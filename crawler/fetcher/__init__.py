"""A crawl's fetchers: leases go in, and visits come out."""
