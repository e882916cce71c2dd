"""Each algorithm is an order in which to expand nodes. `Search` does the rest."""
