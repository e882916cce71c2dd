"""Finding on other pages the values that a user has pointed out on one."""
