"""Monte Carlo sweeps, and the figures and claims of the paper."""
