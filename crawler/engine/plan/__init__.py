"""The planner, which stores visits, learns from them and sets the priorities."""
