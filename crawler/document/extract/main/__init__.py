"""The main content of a page, as it is handed over."""
