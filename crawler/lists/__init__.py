"""Reading the lists that users hand over as files."""
