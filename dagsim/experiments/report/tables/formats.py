"""A table as plain text, Markdown or HTML. Whatever a user's label holds, it stays text."""

import re
from collections.abc import Callable
from html import escape
from itertools import pairwise

from dagsim.core.text.columns import aligned
from dagsim.experiments.report.tables.cells import Table
from dagsim.experiments.report.tables.latex import as_latex


def as_text(table: Table) -> str:
    rows = [[cell.text + (" *" if cell.is_bold else "") for cell in row] for row in table.rows]
    groups = [[x if x != before else "" for before, x in pairwise(["", *table.groups])]]
    lines = aligned([*(groups if table.groups else []), table.header, *rows])
    return "\n".join([table.title, *lines, table.legend_with("Starred"), ""])


def _one_header(table: Table) -> list[str]:
    if not table.groups:
        return table.header
    return [": ".join(filter(None, x)) for x in zip(table.groups, table.header, strict=True)]


def as_markdown(table: Table) -> str:
    def safe(text: str) -> str:
        return re.sub(r"([\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)

    rows = [
        [f"**{safe(c.text)}**" if c.is_bold else safe(c.text) for c in row] for row in table.rows
    ]
    lines = [[*map(safe, _one_header(table))], ["---"] * len(table.header), *rows]
    caption = safe(f"{table.title}. {table.legend_with('Bold')}")
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{caption}\n"


def as_html(table: Table) -> str:
    head = "".join(f"<th><button>{escape(name)}</button></th>" for name in _one_header(table))
    rows = []
    for row in table.rows:
        cells = []
        for text, value, is_bold, *_ in row:
            number = "" if value is None else f' data-value="{value}"'
            cells.append(
                f"<td{number}>{f'<b>{escape(text)}</b>' if is_bold else escape(text)}</td>"
            )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    body = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    legend = escape(table.legend_with("Bold"))
    return (
        f'<section><h3>{escape(table.title)}</h3><p class="note">{legend}</p>'
        f'<div class="wide">{body}</div></section>'
    )


FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
}
