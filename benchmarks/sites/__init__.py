"""One page for each of many sites: generated company sites, and the saved real ones."""
