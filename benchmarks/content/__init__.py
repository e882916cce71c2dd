"""How right the content is that Forager keeps and hands over."""
