"""Text as pdflatex can set it, with no package, and about how wide it then is."""

import unicodedata

_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": "{`}",
    # At the start of a row these two would belong to the line break before it.
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "–": "--",
    "²": "$^2$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "æ": r"\ae{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"

# In points, for Computer Modern at 10 pt: the widest letter of each kind.
_WIDTHS = (
    dict.fromkeys("0123456789–aceghkosz", 5.3)
    | dict.fromkeys("ijl.,:;[]! ", 3.4)
    | dict.fromkeys("frt()_", 4.0)
    | dict.fromkeys("bdnpquvxy", 5.6)
    | dict.fromkeys("mM%&@W", 9.2)
)
_OTHER_WIDTH, _BOLD = 7.8, 1.15


def escaped(text: str, is_number: bool = False) -> str:
    dash = "$-$" if is_number else "-{}"  # two in a row would make a longer dash
    return "".join(dash if c == "-" else _character(c) for c in text)


def width_of(text: str, is_bold: bool = False) -> float:
    shown = "".join(x if (x := _character(c)).startswith("(U+") else c for c in text)
    return sum(_WIDTHS.get(c, _OTHER_WIDTH) for c in shown) * (_BOLD if is_bold else 1)


def _character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if character.isupper() else name}$"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"  # pdflatex has no glyph for it
