"""The text of results/samples.md. Every number in it comes from the stored summaries."""

from collections.abc import Iterator
from typing import Any

from dagsim.experiments.report.counts.wording import ends_text, exponent_text, samples_text
from scripts.claim_checks.evidence import stored
from scripts.markdown import header, row
from scripts.samples.studies import LARGE_SWEEPS, LOOKS, PHASES, STUDIES, Phase

# For each phase: what is proved, as exponents in b_min, τ and d.
_THEOREMS: tuple[dict[str, tuple[str, ...]], ...] = (
    {
        "Theorem: Algorithm 1 needs at most": ("-4", "1", "1"),
        "Theorem: Algorithm 2 needs at most": ("-4", "3, and more through R", "4"),
        "Theorem: any learner needs at least": ("-4", "1", "0"),
    },
    {"Theorem: Algorithm 1 needs at most": ("-4", "0", "1")},
    {"Theorem: Algorithm 1 needs at most": ("-2", "1", "1")},
)

_INTRODUCTION = """\
# How many samples the learners need

The paper's subject is the *sample count*: the number of samples m at which a learner recovers the
true graph in 90% of the trials. Its theorems say how that grows with the weakest weight b_min, with
τ (one plus the largest sum of squared weights out of a node), with the most parents d and with the
number of nodes n; and that it does not grow with the condition number κ. This page measures it.

`make samples` runs [the searches](../docs/sweeps.md#searching-for-m) and writes the page. Round
brackets hold a 95% interval. `matching` and `triangles` are the
[families](../docs/models.md#families) that prove the paper's lower bound, here with 24 nodes.
`random` is that of its experiments, with 30. Each point has {trials} trials. The
[limit](../docs/learners.md#the-limit) is the Bayes rule: no learner needs fewer samples on that
family. Phase 1 is the same in Algorithm 1 and Gao'22.

![Sample counts against b_min, τ and d, for the whole graph and for each phase](rates.png)"""

_READING = """
## What this says

- **The two terms of the bound belong to the two phases,** as the paper says. On `matching` the
  order is what is hard: Algorithm 1's phase 1 has the exponent {order_b}, and its
  phase 2 {parents_b}. On `triangles` a valid order takes {order_tau} samples at most,
  and the parents take all the rest.
- **On the lower bound's families Algorithm 1 has the limit's rates.** What is left to gain there is
  the constant factor in the table above.
- **The factor of d stays open.** The upper bound grows with d and the lower bound does not. On
  `random`, Algorithm 1 has the exponent {alg1_d} and the limit {limit_d}.
  Part of both is τ, whose median goes from {first_tau:.1f} to {last_tau:.1f} with d. These are
  averages over one family at one n. They are no worst case, and settle neither bound.
- **Algorithm 2 pays for τ.** On `triangles` the Lasso shrinks the weak edge by about its penalty
  times τ, so the experiments' fixed penalty misses it at any m once τ is large. The theory's
  penalty falls with m, and has the exponent {alg2_tau} on the {alg2_points} settings within
  the range. Its theorem also has a factor R, the largest variance, which grows as τ² there.
- **Gao'22 as the experiments ran it has no count** on `triangles`, nor at a larger d. That is
  [its threshold](README.md#F1). Given the true τ, it grows as Algorithm 1 does."""

_KAPPA = """
## Freedom from κ

On a chain with weight 2, τ is 5 at every n. As n goes from {first.n} to {last.n}, κ grows from
{first.kappa:,.0f} to {last.kappa:.0e}. If κ plays no part, the count over log n does not rise.

![The count over log n against κ, on chains](free_of_kappa.png)

Algorithm 1's count goes from {fewest} to {most}, an exponent of {in_log_n} in
log n. Gao'22 is as free of κ here, although its theorem is not. Algorithm 2 is not, as the R in its
theorem foretells. Config: [`chain`](../configs/chain.yaml), with {trials} trials a point."""


_MANY_NODES = """
## Up to a thousand nodes

The paper's headline is that the count grows only as τ log n, so that a large graph needs fewer
samples than it has nodes. Below the dotted line it does. `random` has d = 2, and `tree` is a binary
tree with d = 1. Algorithm 2 is far slower than the others, so it stops sooner.

![The sample count, κ and τ against n, on random graphs and on trees](many_nodes.png)
"""

_MANY_NODES_READING = """
A size counts if the whole interval is below it, and each size is twice the last. On the trees κ
grows from {first.kappa:,.0f} to {last.kappa:,.0f} while τ stays at {last.tau:.1f}, and
Algorithm 1's count only goes from {first.m:.0f} to {last.m:.0f}. On these sparse graphs Gao'22
needs about as many samples as Algorithm 1, although its theorem asks for far more.
[Claim 14](README.md#14) has the rule. Configs: {configs}, with {last.trials} trials a point."""


def _exponent(sweep: str, key: str, learner: str) -> Any:
    (found,) = stored(sweep).exponent(key, learner=learner).itertuples()
    return found


def _cell(sweep: str, key: str, learner: str) -> str:
    found = _exponent(sweep, key, learner)
    text = exponent_text(found.exponent, found.low, found.high)
    return f"{text} †" if found.left_out and found.points > 1 else text


def _exponents(phase: Phase, theorems: dict[str, tuple[str, ...]]) -> Iterator[str]:
    yield row(f"**{phase.title}**", *[""] * len(STUDIES))
    for name, proved in theorems.items():
        yield row(f"*{name}*", *(f"*{exponent}*" for exponent in proved))
    for label in phase.learners:
        cells = (_cell(f"{phase.prefix}_{x.key}", x.key, label + phase.suffix) for x in STUDIES)
        yield row(LOOKS[label].title, *cells)


def _over_the_limit(learner: str, sweep: str) -> str:
    ratios = stored(sweep).compare(learner, "limit", "sample_complexity")["ratio"]
    if ratios.isna().all():
        return "–"
    return f"{ratios.min():.1f} to {ratios.max():.1f}" + " †" * bool(ratios.isna().any())


def _tables() -> Iterator[str]:
    columns = [f"{study.symbol}, on `{study.family}`" for study in STUDIES]
    configs = [f"{prefix}_{study.key}" for prefix in ("samples", "order") for study in STUDIES]
    yield header(
        "Exponents",
        "The slope of the count against each quantity, on logarithmic axes. † leaves out settings "
        "whose count lies beyond the range that was searched, and – has under two left. "
        f"Configs: {', '.join(f'[`{name}`](../configs/{name}.yaml)' for name in configs)}.",
        *("", *columns),
    )
    for phase, theorems in zip(PHASES, _THEOREMS, strict=True):
        yield from _exponents(phase, theorems)
    yield header(
        "Distance from the limit",
        "Each learner's count over the limit's: the least and the most of the five settings.",
        *("", *columns),
    )
    for label in (label for label in PHASES[0].learners if label != "limit"):
        yield row(
            LOOKS[label].title, *(_over_the_limit(label, f"samples_{x.key}") for x in STUDIES)
        )


def _reading() -> str:
    by_d = stored("samples_d").sample_complexity(learner="alg1")
    orders = stored("order_tau").sample_complexity(learner="alg1")
    return _READING.format(
        order_b=_cell("order_b_min", "b_min", "alg1"),
        parents_b=_cell("samples_b_min", "b_min", "alg1-true-order"),
        order_tau=f"{orders['high'].max():.0f}",
        alg1_d=_cell("samples_d", "d", "alg1"),
        limit_d=_cell("samples_d", "d", "limit"),
        first_tau=by_d["tau"].min(),
        last_tau=by_d["tau"].max(),
        alg2_tau=_cell("samples_tau", "tau", "alg2-theory").removesuffix(" †"),
        alg2_points=_exponent("samples_tau", "tau", "alg2-theory").points,
    )


def _count(found: Any) -> str:
    return f"{samples_text(found.m)} ({ends_text(found.low, found.high, samples_text)})"


def _kappa() -> str:
    first, *_, last = stored("chain").sample_complexity(learner="alg1").itertuples()
    return _KAPPA.format(
        first=first,
        last=last,
        fewest=_count(first),
        most=_count(last),
        in_log_n=_cell("chain", "log_n", "alg1"),
        trials=last.trials,
    )


def _below_n(sweep: str, learner: str) -> tuple[str, str]:
    """Its count at its largest n; and the n from which its whole interval stays below n."""
    counts = stored(sweep).sample_complexity()
    own = counts[counts["learner"] == learner]
    if own.empty:
        return "–", "–"
    *_, last = own.itertuples()
    beyond = own["n"][own["n"] > own["n"][~(own["high"] < own["n"])].max()]
    return f"{_count(last)} at {last.n:,}", f"{beyond.min():,}" if len(beyond) else "not reached"


def _many_nodes() -> Iterator[str]:
    yield _MANY_NODES
    columns = [f"`{x}`: {what}" for x in LARGE_SWEEPS for what in ("count", "m < n from n =")]
    yield row("", *columns)
    yield row(*["---"] * (len(columns) + 1))
    for label in (label for label in PHASES[0].learners if label != "gao22-oracle"):
        cells = (cell for sweep in LARGE_SWEEPS.values() for cell in _below_n(sweep, label))
        yield row(LOOKS[label].title, *cells)
    first, *_, last = stored(LARGE_SWEEPS["tree"]).sample_complexity(learner="alg1").itertuples()
    configs = ", ".join(f"[`{name}`](../configs/{name}.yaml)" for name in LARGE_SWEEPS.values())
    yield _MANY_NODES_READING.format(first=first, last=last, configs=configs)


def page() -> str:
    trials = stored("samples_d").sample_complexity()["trials"].max()
    parts = _INTRODUCTION.format(trials=trials), *_tables(), _reading(), _kappa(), *_many_nodes()
    return "\n".join(parts) + "\n"
