"""Where compiled kernels are kept between runs. Anything but a whole, current copy is a miss."""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any


@cache
def _root() -> Path:
    import numba

    # Numba checks only a kernel's own file, yet kernels inline each other: key on all the files.
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for package in ("core/jit", "core/regression", "auto/search", "auto/posterior"):
        for source in sorted((Path(__file__).parents[2] / package).glob("*.py")):
            digest.update(source.read_bytes())
    base = (
        os.environ.get("NUMBA_CACHE_DIR")
        or os.environ.get("XDG_CACHE_HOME")
        or os.path.expanduser("~/.cache")
    )
    return Path(base, "dagsim", digest.hexdigest()[:16]).absolute()


class KernelCache:
    """One kernel's folder, sealed with a checksum: numba would run damaged machine code."""

    def __init__(self, function: Callable[..., Any], patched: bool) -> None:
        self._folder = _root() / f"{function.__name__}{'' if patched else '-plain'}"
        self._seal = self._folder / "checksum"

    def _checksum(self) -> bytes:
        files = sorted(self._folder.glob("*/*.nb[ci]"))
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()

    def is_sealed(self) -> bool:
        with suppress(OSError):
            return self._seal.read_bytes() == self._checksum()
        return False

    def seal(self) -> None:
        if not self.is_sealed():
            with suppress(OSError):
                self._seal.write_bytes(self._checksum())

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def open(self, decorate: Callable[[], Any]) -> Any:
        """What `decorate` returns, caching in this folder; None if that cannot be written."""
        import numba

        if not self.is_sealed():
            self.discard()
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
        try:
            dispatcher = decorate()
        except RuntimeError:  # numba found nowhere to write
            return None
        finally:
            numba.config.CACHE_DIR = usual
        # Otherwise numba has fallen back on a folder that no checksum guards.
        is_here = Path(dispatcher.stats.cache_path).is_relative_to(self._folder)
        return dispatcher if is_here else None
