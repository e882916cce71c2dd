"""The fetchers, which turn claimed URLs into visits."""
