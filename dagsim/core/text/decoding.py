"""The one place where bytes become text."""

import codecs
import re
import unicodedata
import warnings
from pathlib import Path

from dagsim.core.errors import DagsimWarning, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac_roman", "cp932", "gb18030"]
_WESTERN_SIGNS = "°µ²³€£§±×–—‘’“”«»‰\N{NO-BREAK SPACE}"


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        too_large = path.stat().st_size > limit
        if not too_large:
            with path.open("rb") as file:
                raw = file.read() if path.is_file() else file.read(limit + 1)
            too_large = len(raw) > limit
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large:
        raise InputError(f"{path}: is larger than the size limit of {limit / 1e6:,.0f} MB")
    return raw


def as_utf8(raw: bytes, path: Path, encoding: str | None = None) -> bytes:
    """A file's bytes as UTF-8 without a byte-order mark, with LF or CRLF line ends."""
    if encoding or not raw.isascii() or b"\0" in raw[:4096]:
        raw = _decode(raw, path, encoding).lstrip("\ufeff").encode()
    if b"\0" in raw[:4096]:
        raise InputError(f"{path}: is not a text file")
    head = raw[:1_000_000]
    if b"\r\r\n" in head or head.count(b"\r") > head.count(b"\r\n") + 1 or b"\n" not in head:
        raw = re.sub(rb"\r+\n|\r", b"\n", raw)
    return raw[:-1] if raw.endswith(b"\x1a") else raw  # DOS's end-of-file mark


def as_text(raw: bytes, path: Path) -> str:
    return re.sub(r"\r\n?", "\n", as_utf8(raw, path).decode())


def read_text(path: Path, limit: int) -> str:
    return as_text(read_bytes(path, limit), path)


def tidy_name(name: str) -> str:
    """Without outer blanks, and with accents composed so that equal names compare equal."""
    return unicodedata.normalize("NFC", name.strip().strip("\ufeff\u200b").strip())


def _decode(raw: bytes, path: Path, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    head = raw[:4096]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is no known encoding") from None
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: is not valid {encoding} text") from None
    if b"\0" in head:
        raise InputError(f"{path}: is not a text file")
    patched = raw.decode(errors="replace")
    strays = patched.count("\ufffd")
    if len(patched) - len(patched.encode("ascii", "ignore")) > 2 * strays:
        line = patched.count("\n", 0, patched.index("\ufffd")) + 1
        message = f"{path}: is UTF-8 but for {strays} stray byte(s), the first on line {line}"
        warnings.warn(message, DagsimWarning, stacklevel=2)
        return patched
    lines = re.findall(rb"(?m)^[\0-\t\v-\x7f]*[\x80-\xff].*", raw[:1_000_000])
    encoding = _guess_code_page(b"\n".join(lines[:200]))
    text = raw.decode(encoding, errors="replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    warnings.warn(
        f"{path}: is not UTF-8; read as {encoding}, which gives {example and example[0]!r}. "
        "If that is wrong, save the file as UTF-8 (for data, --encoding also does)",
        DagsimWarning,
        stacklevel=2,
    )
    return text


def _guess_code_page(sample: bytes) -> str:
    """A few accented names are too little for statistics, so the commonest page goes first."""
    from charset_normalizer import from_bytes

    western = sample.decode("cp1252", errors="replace")
    odd = [c for c in western if not (c.isascii() or "À" <= c <= "ÿ" or c in _WESTERN_SIGNS)]
    if not odd and not re.search(r"[^\x00-\x7f]{4}", western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
