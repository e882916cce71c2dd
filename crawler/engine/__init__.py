"""The planner, the fetchers, and the service through which crawls are run and read."""
