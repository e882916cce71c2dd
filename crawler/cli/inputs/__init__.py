"""The files that users hand to the command line, as people really save them."""
