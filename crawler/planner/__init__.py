"""A crawl's one planner: visits go in, and stored rows and priorities come out."""
