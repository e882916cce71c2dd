"""Using a site's own search to find its goals."""
