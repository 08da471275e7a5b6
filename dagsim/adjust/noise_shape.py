"""Among DAGs that fit equally well, take the one whose noise is farthest from Gaussian.

On real data the noise's shape errs too often to settle a direction, so such an edge stays open.
"""

from dataclasses import replace

from dagsim.adjust.fit import Fit
from dagsim.scores.noise_shape import NoiseShape
from dagsim.search.equivalents import equivalents, parent_sets


def direct_by_noise_shape(fit: Fit) -> Fit:
    # A hidden cause is a part of many residuals, and shapes them all alike.
    if fit.statistic.rows is None or fit.hidden_causes:
        return fit
    noise = NoiseShape(fit.statistic.rows)
    if not noise.is_clear(parent_sets(fit.graph)):
        return fit
    evidence = (*fit.evidence, noise.cost)
    found = equivalents(fit.statistic, fit.graph, fit.priors, fit.settings.constraints, evidence)
    return replace(fit, graph=found.best)
