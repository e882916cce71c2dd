"""What a refresh finds on a real site at two dates, and what that costs."""
