"""HTTP: requests and responses, their transport, retries, robots.txt and sitemaps."""
