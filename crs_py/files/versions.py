"""The versions that stored results carry."""

import platform
from importlib.metadata import version

from crs_py._version import __version__


def versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "picos", "cvxopt", "clarabel", "numba")
    return {
        "crs_py": __version__,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        **{name: version(name) for name in packages},
    }
