"""Tables for the pages in results/."""


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def header(title: str, method: str, *columns: str) -> str:
    return f"\n## {title}\n\n{method}\n\n{row(*columns)}\n{row(*['---'] * len(columns))}"
