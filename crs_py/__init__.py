"""Max-min fair cooperative rate-splitting (Mao, Clerckx, Zhang, Li, Arafah, IEEE TWC 2020).

The names in `__all__` are the public interface. Submodules are private and may change in any release.
"""

from crs_py._version import __version__
from crs_py.batch import solve_many
from crs_py.model.channel import Channel
from crs_py.model.errors import InputError, UnreachableUserWarning
from crs_py.model.fading import rayleigh
from crs_py.model.solution import Solution
from crs_py.selection.overhead import overhead
from crs_py.selection.protocols import select_centralized, select_decentralized
from crs_py.two_stage import solve

__all__ = [
    "Channel",
    "InputError",
    "Solution",
    "UnreachableUserWarning",
    "__version__",
    "overhead",
    "rayleigh",
    "select_centralized",
    "select_decentralized",
    "solve",
    "solve_many",
]
