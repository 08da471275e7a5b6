"""Files that come with dagsim: inside the package once installed, and beside it in a clone."""

from pathlib import Path


def bundled_folder(name: str) -> Path:
    package = Path(__file__).parents[2]
    return package / name if (package / name).is_dir() else package.parent / name
