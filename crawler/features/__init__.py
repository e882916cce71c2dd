"""The features that plug into the engine. None imports another."""
