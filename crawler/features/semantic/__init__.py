"""Steering by meaning, with an embedding model."""
