"""Goals that a user's own function decides."""
