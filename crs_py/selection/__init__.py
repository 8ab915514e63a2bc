"""Stage 1: choosing the users that relay."""
