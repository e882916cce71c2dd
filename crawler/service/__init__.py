"""What a user can ask for: to run, steer, read and check crawls."""
