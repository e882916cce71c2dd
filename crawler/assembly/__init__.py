"""The one place that knows every feature. It turns a spec into the parts of a crawl.

Each half of a crawl has a module of its own, so that its process loads only what it needs.
"""
