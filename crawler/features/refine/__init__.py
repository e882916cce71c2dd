"""Refinements, which judge a crawl's stored pages again by a new goal."""
