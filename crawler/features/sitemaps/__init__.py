"""Sitemaps, and seeds that are sitemaps or feeds themselves."""
