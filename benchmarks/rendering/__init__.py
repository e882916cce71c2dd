"""What rendering costs, and how well `auto` chooses."""
