"""HTTP: one polite request at a time, and robots.txt."""
