"""Refreshes, which fetch a crawl's pages again and report what has changed."""
