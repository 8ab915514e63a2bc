"""Monte Carlo sweeps, and in `paper` the figures and claims of the paper."""

from crs_py.experiments.runner import sweep, sweep_means

__all__ = ["sweep", "sweep_means"]
