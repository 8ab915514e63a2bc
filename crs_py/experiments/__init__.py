"""Monte Carlo sweeps, and the paper's figures and claims, which are computed by sweeps."""

from crs_py.experiments.sweeps.runner import sweep

__all__ = ["sweep"]
