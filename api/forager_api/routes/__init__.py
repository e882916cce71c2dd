"""The routes. Each turns a request into one call of the engine."""
