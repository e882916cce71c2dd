"""What is taken from a page only when it is asked for, such as its main content."""
