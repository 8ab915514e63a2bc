"""The system model of Section II: channels, problems and the one evaluator. NumPy only."""
