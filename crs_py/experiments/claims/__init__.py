"""The numbers and statements of the paper, each beside our measurement."""
