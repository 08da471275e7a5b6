"""A file's bytes, unpacked if it is compressed. The size limit holds after unpacking too."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from dagsim.core.errors import InputError, listed
from dagsim.core.text.decoding import read_bytes

_CHUNK = 2**24


def _only_member(packed: io.BytesIO) -> Any:
    archive = zipfile.ZipFile(packed)
    names = [
        name
        for name in archive.namelist()
        if not (
            name.endswith("/") or PurePosixPath(name).name.startswith(".") or "__MACOSX" in name
        )
    ]
    if len(names) != 1:
        raise InputError(
            f"is an archive of {len(names)} files ({listed(names, 4)}); unpack the one to read"
        )
    return archive.open(names[0])


_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    b"PK\x03\x04": _only_member,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}


def read_unpacked(path: Path, limit: int) -> bytes:
    raw = read_bytes(path, limit)
    if not (opener := next((f for magic, f in _OPENERS.items() if raw.startswith(magic)), None)):
        return raw
    try:
        # Measured first, so that a bomb never fills the memory.
        with opener(io.BytesIO(raw)) as file:
            size = 0
            while size <= limit and (chunk := file.read(_CHUNK)):
                size += len(chunk)
        if size > limit:
            raise InputError(f"unpacks to more than the size limit of {limit / 1e6:,.0f} MB")
        with opener(io.BytesIO(raw)) as file:
            return bytes(file.read())
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise InputError(f"cannot be unpacked: {error}") from None
