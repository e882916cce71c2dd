"""What puts planners and fetchers to work: a crawl in the foreground, and a worker."""
