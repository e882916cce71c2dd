"""A synthetic site, and a loopback server for it."""
