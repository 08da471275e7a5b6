"""Simulated studies with a known effect of x on y, each with a trap for an interval."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import expit

from dagsim.core.array_types import Floats
from dagsim.core.graphs.graph import Graph

Rng: TypeAlias = np.random.Generator


class Study(NamedTuple):
    table: pd.DataFrame
    truth: float
    options: dict[str, Any]  # of `dagsim.effect`
    formula: str = ""  # of the regression that is told the right form, if knowledge fixes the set
    finding: str = ""  # the warning that it needs, where it is beyond a regression


def _tiers(*earlier: str, **options: Any) -> dict[str, Any]:
    return {"knowledge": {"tiers": [list(earlier), "x", "*"]}, **options}


def _table(**columns: Any) -> pd.DataFrame:
    return pd.DataFrame(columns)


def many_outcomes(rng: Rng) -> Study:
    """A trial with six outcomes, which share a hidden cause"""
    x, health = rng.integers(2, size=600), rng.normal(size=600)
    outcomes: Floats = (x + health)[:, None] + rng.normal(0, 0.7, (600, 6))
    table = pd.DataFrame(outcomes, columns=list("yabcde")).assign(x=x)
    return Study(table, 1, {"randomised": True}, "y ~ x")


def dense(rng: Rng) -> Study:
    """Eight columns that each cause all later ones"""
    totals = np.linalg.inv(np.eye(8) - np.triu(rng.uniform(0.1, 0.5, (8, 8)), k=1))
    table = pd.DataFrame(rng.normal(size=(500, 8)) @ totals, columns=list("abxcdefy"))
    return Study(table, totals[2, 7], _tiers("a", "b"), "y ~ x + a + b")


def sparse_confounder(rng: Rng) -> Study:
    """A confounder that is 88% empty"""
    a, lab, x, y = rng.normal(size=(4, 1500))
    x += 0.5 * a + 0.8 * lab
    y += 0.5 * x + lab
    lab[rng.random(1500) < 0.88] = np.nan
    return Study(_table(a=a, lab=lab, x=x, y=y), 0.5, _tiers("a", "lab"), "y ~ x + a + lab")


def curved_confounder(rng: Rng) -> Study:
    """A confounder that acts through a square and a wave"""
    a, x, y = rng.normal(size=(3, 800))
    x += 0.6 * a**2 + np.sin(2 * a)
    y += 0.5 * x + a**2 + np.sin(2 * a)
    return Study(_table(a=a, x=x, y=y), 0.5, _tiers("a"), "y ~ x + I(a**2) + np.sin(2 * a)")


def rare_responders(rng: Rng) -> Study:
    """One treated patient in twenty gains 20"""
    x, (age, y) = rng.integers(2, size=800), rng.normal(size=(2, 800))
    y += 0.5 * age + 20 * x * (rng.random(800) < 0.05)
    return Study(_table(age=age, x=x, y=y), 1, _tiers("age"), "y ~ x + age")


def fanning_noise(rng: Rng) -> Study:
    """Noise that grows with the dose"""
    age, x, noise = rng.normal(size=(3, 600))
    y = 0.5 * age + 0.7 * x + noise * np.exp(0.8 * x)
    return Study(_table(age=age, x=x, y=y), 0.7, _tiers("age"), "y ~ x + age")


def weak_effect(rng: Rng) -> Study:
    """An effect that a search would drop"""
    a, x, y = rng.normal(size=(3, 400))
    x += 0.7 * a
    return Study(_table(a=a, x=x, y=y + a + 0.08 * x), 0.08, _tiers("a"), "y ~ x + a")


def yes_or_no(rng: Rng) -> Study:
    """A yes/no outcome, with a confounded treatment"""
    age = rng.normal(size=700)
    x = (rng.random(700) < expit(0.7 * age)) * 1
    y = (rng.random(700) < expit(age + x - 0.5)) * 1
    truth = float(np.mean(expit(age + 0.5) - expit(age - 0.5)))
    return Study(_table(age=age, x=x, y=y), truth, _tiers("age"), "y ~ x + age")


def treated_clusters(rng: Rng, treated: int = 15) -> Study:
    """15 of 30 schools are treated whole"""
    school, (before, y) = np.repeat(np.arange(30), 25), rng.normal(size=(2, 750))
    x = (rng.permutation(30) < treated)[school] * 1
    y += 0.5 * before + 0.3 * x + 0.7 * rng.normal(size=30)[school]
    table = _table(school=school, before=before, x=x, y=y)
    return Study(table, 0.3, _tiers("before", cluster="school"), "y ~ x + before")


def few_treated_clusters(rng: Rng) -> Study:
    """3 of 30 schools are treated whole"""
    return treated_clusters(rng, 3)._replace(formula="")  # the usual errors are too small here


def panel(rng: Rng) -> Study:
    """40 states over 10 years, with noise that persists"""
    state, year = np.divmod(np.arange(400), 10)
    level, noise = rng.normal(size=40), rng.normal(size=(40, 10))
    for k in range(1, 10):
        noise[:, k] += 0.7 * noise[:, k - 1]
    x = (year >= (7 - 2 * level + rng.normal(0, 2, 40))[state]) * 1
    y = 0.5 * x + 2 * level[state] + 0.2 * year + noise.ravel()
    options = _tiers(condition=["state", "year"], cluster="state")
    return Study(
        _table(state=state, year=year, x=x, y=y), 0.5, options, "y ~ x + C(state) + C(year)"
    )


def confounder_in_the_tier(rng: Rng) -> Study:
    """A confounder in the cause's own tier"""
    z, x, y = rng.normal(size=(3, 500))
    x += rng.uniform(0.1, 0.8) * z
    y += 0.5 * x + 0.8 * z
    z_unit, x_unit, y_unit = rng.lognormal(0, 2, 3)
    table = _table(z=z * z_unit, x=x * x_unit, y=y * y_unit)
    return Study(table, 0.5 * y_unit / x_unit, {"knowledge": {"tiers": [["z", "x"], "y"]}})


def open_chain(rng: Rng) -> Study:
    """A Gaussian chain of five, which runs either way, and no knowledge"""
    totals, units = np.linalg.inv(np.eye(5) - 0.8 * np.eye(5, k=1)), rng.lognormal(0, 2, 5)
    names = list("axbyc" if (is_forward := rng.random() < 0.5) else "aybxc")
    table = pd.DataFrame(rng.normal(size=(500, 5)) @ totals * units, columns=names)
    return Study(table, totals[1, 3] * units[3] / units[1] if is_forward else 0, {})


def confounding_clusters(rng: Rng) -> Study:
    """The clusters are a confounder too"""
    site, (x, y) = np.repeat(np.arange(30), 20), rng.normal(size=(2, 600))
    level = rng.normal(size=30)[site]
    table = _table(site=site, x=x + level, y=y + 2 * level)
    return Study(table, 0, _tiers("site", cluster="site"))


def many_levels(rng: Rng) -> Study:
    """A confounder with 50 levels"""
    state, (x, y) = rng.integers(50, size=1000), rng.normal(size=(2, 1000))
    level = rng.normal(size=50)[state]
    table = _table(state=[f"s{k}" for k in state], x=x + level, y=y + level)
    return Study(table, 0, _tiers("state"), "y ~ x + state")


def unused_gaps(rng: Rng) -> Study:
    """A trial in which a later column is missing for those who did badly"""
    site, x = rng.integers(25, size=800).astype(float), rng.integers(2, size=800)
    y = 5 * x + 9 * rng.normal(size=800)
    site[:5] = np.nan
    table = _table(site=site, x=x, y=y, later=np.where(y > 3, rng.normal(size=800), np.nan))
    return Study(table, 5, {"randomised": True, "condition": "site", "drop_missing": True})


def varying_gain(rng: Rng) -> Study:
    """A gain that grows with the confounder"""
    need, noise = rng.normal(size=(2, 1500))
    x = (rng.random(1500) < expit(need - 1)) * 1
    return Study(_table(need=need, x=x, y=need + 2 * need * x + noise), 0, _tiers("need"))


def gain_by_group(rng: Rng) -> Study:
    """One group in three gains, and is seldom treated"""
    group = rng.integers(3, size=900)
    x = (rng.random(900) < np.where(group == 0, 0.1, 0.5)) * 1
    y = group + 3 * x * (group == 0) + rng.normal(size=900)
    return Study(_table(kind=np.array(list("abc"))[group], x=x, y=y), 1, _tiers("kind"))


def own_slopes(rng: Rng) -> Study:
    """18 subjects, each with a slope of their own"""
    subject, x = np.divmod(np.arange(180), 10)
    y = rng.normal(0, 25, 18)[subject] + rng.normal(1, 6, 18)[subject] * x + rng.normal(0, 25, 180)
    return Study(_table(subject=subject, x=x, y=y), 1, _tiers(condition="subject"))


def few_events(rng: Rng) -> Study:
    """An event of 8%, and an arm of 15"""
    table = _table(x=(np.arange(300) >= 15) * 1, y=(rng.random(300) < 0.08) * 1)
    return Study(table, 0, {"randomised": True})


def one_row_level(rng: Rng) -> Study:
    """The first level has one row"""
    x = np.append("control", rng.choice(["drug", "placebo"], 299))
    return Study(_table(x=x, y=rng.normal(size=300)), 0, {"randomised": True})


def m_bias(rng: Rng) -> Study:
    """An earlier column is a collider, as the user's graph says"""
    u, v, club, x, y = rng.normal(size=(5, 600))
    table = _table(club=club + u + v, x=x + u, y=y + v + 0.5 * (x + u))
    edges = [("u", "x"), ("u", "club"), ("v", "club"), ("v", "y"), ("x", "y")]
    return Study(table, 0.5, {"graph": Graph(["u", "v", *table], edges)}, "y ~ x")


STUDIES: dict[str, Callable[[Rng], Study]] = {
    draw.__name__: draw
    for draw in (
        *(many_outcomes, dense, sparse_confounder, curved_confounder, rare_responders),
        *(fanning_noise, weak_effect, yes_or_no, treated_clusters, few_treated_clusters, panel),
        *(confounder_in_the_tier, open_chain, confounding_clusters, many_levels, unused_gaps),
        *(varying_gain, gain_by_group, own_slopes, few_events, one_row_level, m_bias),
    )
}
