"""How right the rows are that are read by one sample, or by kind."""
