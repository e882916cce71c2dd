"""The files in which a site says what is on its pages: search indexes and feeds."""
