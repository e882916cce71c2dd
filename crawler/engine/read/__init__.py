"""From a response to a visit, without I/O. It runs in the parser processes."""
