"""Edges as people type them: a -> b -> c, one chain a line."""

import re

from dagsim.files.graphs.edges import Link, Reading, at_line, marked_link, node_name, reading_of

_LONGEST_LINE = 100_000
# A lone hyphen or a circle is a mark only between blanks, since names hold them too.
_MARK = re.compile(r"((?<=\s)[<o]?[-–—]{1,3}[>o]?(?=\s)|<[-=]{1,3}>?|[-=]{1,3}>|-{2,3}|[→←↔⟶⟵])")
_QUOTED = re.compile(r'"[^"]*"')


def read_arrows(text: str) -> list[Reading] | None:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith(("#", "//"))]
    if 2 * sum(bool(_MARK.search(line[:_LONGEST_LINE])) for _, line in lines) < max(len(lines), 1):
        return None
    links = []
    for number, line in lines:
        line = re.sub(r"^(?:\d+[.):]|[-*•])\s+(?![-<=→←↔])", "", line)
        # Blanked out, so that nothing inside quotes is taken for syntax.
        masked = _QUOTED.sub(lambda match: "_" * len(match[0]), line)
        start = 0
        for chain in re.split(r"\s#\s", masked)[0].split(";"):
            if chain.strip():
                links += _chain(line[start : start + len(chain)], chain, number)
            start += len(chain) + 1
    return [reading_of([], links)]


def _chain(text: str, masked: str, number: int) -> list[Link]:
    marks = list(_MARK.finditer(masked))
    names = []
    for start, end in zip(
        [0, *(m.end() for m in marks)], [*(m.start() for m in marks), None], strict=True
    ):
        bare = masked[start:end].strip()
        if (
            not marks
            or not bare
            or re.search(r"^[<>]|[<>]$|[,\t{}=]|[\[(:]\s*-?[\d.]+[])]?$", bare)
        ):
            raise at_line(
                number,
                f"is not an edge such as 'a -> b': {text.strip()[:60]!r}. Give one name at each "
                "end, in double quotes if it holds a comma or the like",
            )
        name = text[start:end].strip()
        names.append(node_name(name[1:-1] if _QUOTED.fullmatch(name) else name))
    return [
        marked_link(a, b, m[0], number) for a, b, m in zip(names, names[1:], marks, strict=False)
    ]
