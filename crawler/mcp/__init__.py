"""Forager as tools for an agent, over the Model Context Protocol."""

from crawler.mcp.server import create_server

__all__ = ["create_server"]
