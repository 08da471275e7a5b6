"""Write results/README.md: each claim, the evidence from the summaries, and a computed verdict."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from scripts.claim_checks import findings, lemmas, theory
from scripts.claim_checks.evidence import RESULTS, Claim

INTRODUCTION = """\
# Which of the paper's claims hold

`make claims` writes this page from the summaries stored beside it. Brackets hold a 95% interval. A
rule passes if its whole interval is on the right side of the threshold, fails if it is all on the
wrong side, and is otherwise undecided. A claim **holds** if all its rules pass, and is
**undecided** if none fails but some are undecided. If one fails, it **holds in part** where another
passes, and otherwise **does not hold**.

*Exact recovery* is the share of trials in which a learner returns the true graph, and m₉₀ is the
number of samples at which that first reaches 90%, interpolated in log m. The
[README](../README.md#terms) has the other terms. Our own learners are measured in
[the ranking](ranking.md), and [their speed](benchmark.md) has a page of its own.
"""
_OUTCOMES = {True: "yes", False: "**no**", None: "undecided"}


def section(number: str, claim: Claim) -> str:
    configs = ", ".join(f"[`{name}`](../configs/{name}.yaml)" for name in claim.configs)
    lines = [
        f'<a id="{number}"></a>\n\n## {number}. {claim.title}: {claim.verdict}\n',
        claim.statement + (f" Configs: {configs}.\n" if configs else "\n"),
        "| Rule | Measured | Passes |\n| --- | --- | --- |",
        *(f"| {c.rule} | {c.measured} | {_OUTCOMES[c.passes]} |" for c in claim.checks),
    ]
    if claim.remark:
        lines.append("\n" + claim.remark)
    lines += [f"\n![{Path(picture).stem}]({picture})" for picture in claim.pictures]
    return "\n".join(lines)


def page() -> str:
    groups = {"": [*theory.CLAIMS, lemmas.claim], "F": findings.CLAIMS}
    claims = {
        f"{prefix}{number}": build()
        for prefix, builders in groups.items()
        for number, build in enumerate(builders, start=1)
    }
    table = [
        "Claims 1 to 8 are the paper's. F1 to F3 are what we found about its experiments.\n",
        "| | Claim | Verdict |\n| --- | --- | --- |",
        *(f"| [{k}](#{k}) | {claim.title} | {claim.verdict} |" for k, claim in claims.items()),
    ]
    sections = [section(number, claim) for number, claim in claims.items()]
    return "\n\n".join([INTRODUCTION.strip(), "\n".join(table), *sections]) + "\n"


if __name__ == "__main__":
    (RESULTS / "README.md").write_text(page(), "utf-8")
    print("Wrote results/README.md")
