"""A table as plain text, Markdown, LaTeX or HTML. Whatever a user's label holds, it stays text."""

import re
import unicodedata
from collections.abc import Callable
from html import escape

from dagsim.report.tables.cells import Table
from dagsim.text.columns import aligned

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


def _legend(table: Table, mark: str) -> str:
    """Users' labels come later in it, and keep their words."""
    return table.legend.replace("Marked: ", f"{mark}: ", 1)


def as_text(table: Table) -> str:
    rows = [[cell.text + (" *" if cell.is_bold else "") for cell in row] for row in table.rows]
    return (
        "\n".join(
            [
                table.title,
                *aligned([table.header, *rows]),
                _legend(table, "Starred"),
            ]
        )
        + "\n"
    )


def as_markdown(table: Table) -> str:
    def safe(text: str) -> str:
        return re.sub(r"([\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)

    rows = [
        [f"**{safe(c.text)}**" if c.is_bold else safe(c.text) for c in row] for row in table.rows
    ]
    lines = [[*map(safe, table.header)], ["---"] * len(table.header), *rows]
    caption = safe(f"{table.title}. {_legend(table, 'Bold')}")
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{caption}\n"


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if character.isupper() else name}$"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"  # pdflatex has no glyph for it


def as_latex(table: Table) -> str:
    """A `tabular` that needs no package, with its caption as a comment."""

    def safe(text: str, is_number: bool = False) -> str:
        dash = "$-$" if is_number else "-{}"  # two in a row would make a longer dash
        return "".join(dash if c == "-" else _latex_character(c) for c in text)

    header = " & ".join(map(safe, table.header))
    lines = []
    for row in table.rows:
        texts = [(safe(cell.text, cell.value is not None), cell.is_bold) for cell in row]
        lines.append(
            " & ".join(f"\\textbf{{{text}}}" if bold else text for text, bold in texts) + r" \\"
        )
    columns = (
        "".join("l" if cell.value is None else "r" for cell in table.rows[0])
        if lines
        else "l" * len(table.header)
    )
    caption = safe(f"{table.title}. {_legend(table, 'Bold')}")
    top = [
        f"% {caption}",
        f"\\begin{{tabular}}{{{columns}}}",
        r"\hline",
        header + r" \\",
        r"\hline",
    ]
    return "\n".join([*top, *lines, r"\hline", r"\end{tabular}", ""])


def as_html(table: Table) -> str:
    head = "".join(f"<th><button>{escape(name)}</button></th>" for name in table.header)
    rows = []
    for row in table.rows:
        cells = []
        for text, value, is_bold in row:
            number = "" if value is None else f' data-value="{value}"'
            cells.append(
                f"<td{number}>{f'<b>{escape(text)}</b>' if is_bold else escape(text)}</td>"
            )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    body = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    legend = escape(_legend(table, "Bold"))
    return (
        f'<section><h3>{escape(table.title)}</h3><p class="note">{legend}</p>'
        f'<div class="wide">{body}</div></section>'
    )


FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
}
