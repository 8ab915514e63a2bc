"""Where the folders that ship with the package are, in a wheel and in a checkout."""

from pathlib import Path
from typing import Literal


def bundled(folder: Literal["golden", "reference"]) -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / f"_{folder}"
    return installed if installed.is_dir() else package.parent / folder
