"""Rendering pages in a browser, where their scripts add something."""
