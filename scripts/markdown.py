"""Tables for the pages in results/."""


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def header(title: str, method: str, *columns: str, level: int = 2) -> str:
    return f"\n{'#' * level} {title}\n\n{method}\n\n{row(*columns)}\n{row(*['---'] * len(columns))}"
