"""The processes that do a crawl's heavy work beside its event loop."""
