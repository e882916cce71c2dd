"""Getting the page of a sample, and checking its values, before a crawl is stored."""
