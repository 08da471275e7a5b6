"""Write results/README.md: the paper's figures, then each claim with its evidence and verdict."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from scripts.claim_checks import findings, lemmas, simulations, theory
from scripts.claim_checks.evidence import RESULTS, Claim
from scripts.paper_figures import figure_table

# A claim's place here is its number, which other pages link to. So new ones go last.
PAPERS = [
    simulations.overtaking,
    simulations.growth,
    theory.free_of_kappa,
    theory.rates,
    simulations.pc_is_worse,
    theory.extensions,
    theory.unequal,
    lemmas.claim,
    simulations.consistency,
    simulations.smaller_weights_are_easier,
    simulations.faster_growth,
    simulations.robust_to_n,
    simulations.signs_explain_pc,
    theory.fewer_samples_than_nodes,
]
OURS = [findings.gao_threshold, findings.lasso_solver, findings.normal_equations]

INTRODUCTION = """\
## Which of the paper's claims hold

`make claims` writes this page from the summaries stored beside it. Brackets hold a 95% interval. A
rule passes if its whole interval is on the right side of the threshold, fails if it is all on the
wrong side, and is otherwise undecided. A claim **holds** if all its rules pass, and is
**undecided** if none fails but some are undecided. If one fails, it **holds in part** where another
passes, and otherwise **does not hold**.

*Exact recovery* is the share of trials in which a learner returns the true graph, and m₉₀ is the
number of samples at which that first reaches 90% ([sample counts](samples.md) has more). The
manual has [the other terms](../docs/terms.md). Our own learners are measured in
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
    groups = {"": PAPERS, "F": OURS}
    claims = {
        f"{prefix}{number}": build()
        for prefix, builders in groups.items()
        for number, build in enumerate(builders, start=1)
    }
    table = [
        "The numbered claims are the paper's. F1 to F3 are what we found about its experiments.\n",
        "| | Claim | Verdict |\n| --- | --- | --- |",
        *(f"| [{k}](#{k}) | {claim.title} | {claim.verdict} |" for k, claim in claims.items()),
    ]
    sections = [section(number, claim) for number, claim in claims.items()]
    return "\n\n".join([figure_table(), INTRODUCTION.strip(), "\n".join(table), *sections]) + "\n"


if __name__ == "__main__":
    (RESULTS / "README.md").write_text(page(), "utf-8")
    print("Wrote results/README.md")
