"""The REST API and the dashboard. Nothing here is part of the public Python API."""
