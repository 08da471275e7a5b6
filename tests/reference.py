"""The plain, slow, obviously right learners that the fast ones are held to.

Like the authors' program they solve the normal equations on the raw data, once per distinct
subset. Each returns (order, set of (parent, child) edges), or None where the method stalls.
"""

import warnings
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import log, sqrt

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LassoLars


def exact_fit(design, response):
    """The normal equations in fractions, for data whose conditioning float64 cannot bear."""
    design, response = (np.vectorize(Fraction, [object])(x) for x in (design, response))
    system = np.column_stack([design.T @ design, design.T @ response])
    for i in range(len(system)):
        system[i] /= system[i, i]
        for j in set(range(len(system))) - {i}:
            system[j] -= system[j, i] * system[i]
    residuals = response - design @ system[:, -1]
    return system[:, -1].astype(float), float(residuals @ residuals) / len(response)


def normal_equations(design, response):
    coefficients = np.linalg.solve(design.T @ design, design.T @ response)
    return coefficients, np.mean((response - design @ coefficients) ** 2)


def regressions(data, solve=normal_equations):
    """A function of (node, members) that gives ({member: coefficient}, MSE)."""

    @cache
    def solved(node, members):
        return solve(data[:, members], data[:, node])

    def fit(node, members):
        members = tuple(sorted(members))
        coefficients, mse = solved(node, members)
        return dict(zip(members, coefficients, strict=True)), mse

    return fit


def noise_variance(data, sigma):
    return np.mean(data**2, axis=0).min() if sigma is None else sigma**2


def best_subset(fit, node, placed, d):
    """A further regressor never raises the MSE, so the best subset has the largest size."""
    subsets = combinations(placed, min(d, len(placed)))
    return min((fit(node, subset)[1], subset) for subset in subsets)


def find_order(fit, n, d, limit=None):
    """Greedily, or in rounds of all nodes within `limit`."""
    order = []
    while len(order) < n:
        mse = {v: best_subset(fit, v, order, d)[0] for v in range(n) if v not in order}
        chosen = [min(mse, key=mse.get)] if limit is None else [v for v in mse if mse[v] <= limit]
        if not chosen:
            return None
        order += chosen
    return order


def gao22(data, d, b_min, sigma=1.0, gamma=None, solve=normal_equations):
    fit = regressions(data, solve)
    least_rise = (b_min**2 / 2 if gamma is None else gamma) * noise_variance(data, sigma)
    order, edges = find_order(fit, data.shape[1], d), set()
    for position, node in enumerate(order):
        mse, subset = best_subset(fit, node, order[:position], d)
        for member in subset:
            if fit(node, set(subset) - {member})[1] - mse >= least_rise:
                edges.add((member, node))
    return order, edges


def first_passing(fit, node, earlier, d, all_sizes, passes):
    size = min(d, len(earlier))
    limit = min(d, len(earlier) - size)
    for chosen in reversed(list(combinations(earlier, size))):
        others = [other for other in earlier if other not in chosen]
        sizes = range(limit + 1) if all_sizes else [limit]
        rival_sets = (rivals for k in sizes for rivals in combinations(others, k))
        if all(passes(fit(node, chosen + rivals)[0], chosen, rivals) for rivals in rival_sets):
            return chosen
    return None


def alg1(
    data,
    d,
    b_min,
    sigma=1.0,
    ordering="greedy",
    k_sizes="largest",
    fallback="last",
    solve=normal_equations,
):
    fit = regressions(data, solve)
    limit = noise_variance(data, sigma) * (1 + b_min**2 / 2)
    order = find_order(fit, data.shape[1], d, None if ordering == "greedy" else limit)
    if order is None:
        return None

    def passes(weights, chosen, rivals):
        return all(abs(weights[k]) < b_min / 2 for k in rivals)

    edges = set()
    for position, node in enumerate(order):
        earlier = order[:position]
        chosen = first_passing(fit, node, earlier, d, k_sizes == "all", passes)
        if chosen is None:
            chosen = earlier[:d] if fallback == "last" else best_subset(fit, node, earlier, d)[1]
        weights = fit(node, chosen)[0]
        edges |= {(j, node) for j in chosen if abs(weights[j]) >= b_min / 2}
    return order, edges


def alg1_adaptive(data, d=None, sigma=None, c=2.0, gap=40.0):
    fit, (m, n) = regressions(data), data.shape
    order, degree = [int(np.mean(data**2, axis=0).argmin())], 1
    while len(order) < n:
        limit = noise_variance(data, sigma) * (1 + c * sqrt(degree * log(n) / m))
        unplaced = [v for v in range(n) if v not in order]
        ready = [v for v in unplaced if best_subset(fit, v, order, degree)[0] <= limit]
        order += ready
        degree += not ready
        if degree > max(n, 10):
            return None

    def passes(weights, chosen, rivals):
        small = {j for j in weights if abs(weights[j]) <= strength / gap}
        return small >= set(rivals) and all(
            j in small or abs(weights[j]) >= strength for j in chosen
        )

    strength = 1.0
    while strength / gap >= 1 / sqrt(m):
        sets = {
            node: first_passing(fit, node, order[:position], d or degree, True, passes)
            for position, node in enumerate(order)
        }
        if None not in sets.values():
            weights = {node: fit(node, chosen)[0] for node, chosen in sets.items()}
            return order, {(j, v) for v in order for j in sets[v] if abs(weights[v][j]) >= strength}
        strength /= 2
    return None


def lasso(design, response, alpha, solver):
    if not design.shape[1]:
        return np.empty(0)
    model = (Lasso if solver == "default" else LassoLars)(alpha=alpha, fit_intercept=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit(design, response).coef_


def alg2(
    data,
    d,
    b_min,
    sigma=1.0,
    ordering="greedy",
    alpha=0.01,
    solver="default",
    cap="index",
    refit=False,
):
    fit, n, variance = regressions(data), data.shape[1], noise_variance(data, sigma)
    most = n if cap == "none" else d
    order, edges = [], set()
    while len(order) < n:
        fits = {}
        for node in (v for v in range(n) if v not in order):
            coefficients = lasso(data[:, order], data[:, node], alpha * variance, solver)
            mse = np.mean((data[:, node] - data[:, order] @ coefficients) ** 2)
            fits[node] = dict(zip(order, coefficients, strict=True)), mse
            if refit:
                support = [j for j, weight in fits.pop(node)[0].items() if abs(weight) >= b_min / 2]
                if len(support) <= most:
                    fits[node] = fit(node, support)
        if ordering == "threshold":
            chosen = [v for v in fits if fits[v][1] <= variance * (1 + b_min**2 / 2)]
        else:
            least = min((mse for _, mse in fits.values()), default=0)
            tied = [v for v in fits if fits[v][1] <= least * (1 + 1e-9)]
            chosen = tied[-1:] if order else tied[:1]
        if not chosen:
            return None
        for node in chosen:
            weights = fits[node][0]
            strong = sorted(j for j in weights if abs(weights[j]) > b_min / 2)
            if cap == "largest":
                strong.sort(key=lambda j: -abs(weights[j]))
            edges |= {(j, node) for j in strong[:most]}
        order += chosen
    return order, edges


def best_dag(data, variance, penalty):
    """The edges that minimise Σ RSS/σ² + penalty·|edges| over every DAG."""
    fit, (m, n) = regressions(data), data.shape

    @cache
    def best(nodes):
        options = []
        for last in nodes:
            rest = tuple(v for v in nodes if v != last)
            cost, edges = best(rest)
            for size in range(len(rest) + 1):
                for parents in combinations(rest, size):
                    term = m * fit(last, parents)[1] / variance + penalty * size
                    options.append((cost + term, edges | {(j, last) for j in parents}))
        return min(options, key=lambda option: option[0], default=(0.0, frozenset()))

    return set(best(tuple(range(n)))[1])


def edge_posterior(data, penalty, fit_cost, admits=lambda families: True):
    """[parent, child] over every order and every DAG within it, as (node, parents) in order."""
    fit, n = regressions(data), data.shape[1]
    total, found = 0.0, np.zeros((n, n))
    least = sum(fit_cost(fit(node, tuple(range(node)))[1]) for node in range(n))
    for order in permutations(range(n)):
        choices = [
            [parents for size in range(i + 1) for parents in combinations(order[:i], size)]
            for i in range(n)
        ]
        for dag in product(*choices):
            families = list(zip(order, dag, strict=True))
            if not admits(families):
                continue
            cost = sum(fit_cost(fit(v, ps)[1]) + penalty * len(ps) for v, ps in families)
            total += (weight := np.exp((least - cost) / 2))
            for node, parents in families:
                found[list(parents), node] += weight
    return found / total


def block_misfit(terms, node, sizes):
    """The rows times the log determinant of what so many terms of each parent leave of a node."""
    response = terms.values[terms.first({node: terms.fewest[node]})].T
    design = terms.values[terms.first(sizes)].T
    residuals = response - design @ np.linalg.lstsq(design, response)[0]
    return terms.dof * np.linalg.slogdet(residuals.T @ residuals / len(residuals))[1]


def grown_and_shrunk(score, node, earlier, weak):
    """A node's parents under any local score, with nothing remembered from other orders."""
    parents = frozenset()
    while rest := sorted(set(earlier) - parents):
        gains = score.gains(node, parents)
        if gains[best := max(rest, key=gains.__getitem__)] <= 0:
            break
        parents |= {best}
    while parents:
        worths = score.worths(node, parents)
        fewer = parents - {weakest := min(parents, key=worths.get)}
        pays = worths[weakest] > 0 and score.cost(node, fewer) > score.cost(node, parents)
        if worths[weakest] > weak or pays:
            break
        parents = fewer
    return parents
