"""Webhooks, which announce the end of a crawl."""
