"""Goals by example: fetching the examples, and learning a classifier from them."""
