"""Numbers as people type them: decimal commas, grouped thousands, missing cells."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from dagsim.core.errors import InputError

MISSING = frozenset(
    spelling
    for word in ("", "NA", "N/A", "#N/A", "NaN", "-NaN", "NULL", "None", "<NA>", "?", "*", "-", ".")
    for spelling in (word, word.lower(), word.upper())
)
TRUTHS = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}
_SIGNS = str.maketrans("−–’", "--'")
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, group in (".,", ",.")
}
_INFINITE = re.compile(r"[-+]?(?:inf|infinity|∞)", re.IGNORECASE)


def _plain(cell: str) -> str:
    """With ASCII digits, blanks and signs. Superscripts stay, since 10² is not 102."""
    if not cell.isascii():
        cell = "".join(
            c if c.isdigit() and not c.isdecimal() else normalize("NFKC", c) for c in cell
        )
    return cell.translate(_SIGNS).strip()


def parse_number(cell: str, decimal: str) -> float | None:
    """NaN for a missing cell, None for text."""
    cell = _plain(cell)
    if cell in MISSING:
        return float("nan")
    if _NUMBER[decimal].fullmatch(cell):
        return float(re.sub(rf"[^-+0-9eE{decimal}]", "", cell).replace(",", "."))
    return float(cell.replace("∞", "inf")) if _INFINITE.fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    if cell.strip() in MISSING:
        return False
    return any(parse_number(cell, mark) is not None for mark in ".,")


def decimal_evidence(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that the cells prove, if any, and a cell such as 1,234 that fits both."""
    votes, doubtful = {".": 0, ",": 0}, None
    for cell in cells:
        if "." in cell or "," in cell:
            fits = [mark for mark in ".," if _NUMBER[mark].fullmatch(_plain(cell))]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits:
                doubtful = doubtful or cell
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None, doubtful


def decimal_mark(cells: list[str], separator: str) -> str | None:
    proven, doubtful = decimal_evidence(cells)
    if proven or not doubtful:
        return proven
    # Where every number is like 1.234 or 1,234, only the usual pairing with the separator is safe.
    mark = "," if "," in doubtful else "."
    if (mark == ",") != (separator == ";"):
        raise InputError(
            f"{doubtful!r} may hold a decimal mark or a thousands separator; say which with "
            "--decimal . or --decimal ,"
        )
    return mark
