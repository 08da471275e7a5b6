"""Among DAGs that fit equally well, take the one whose noise is farthest from Gaussian.

On real data the noise's shape errs too often to settle a direction, so such an edge stays open.
"""

from dataclasses import replace

from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.scores.noise_shape import NoiseShape, is_suspect
from dagsim.search.equivalents import equivalents, parent_sets


def direct_by_noise_shape(fit: Fit) -> Fit:
    # A hidden cause is a part of many residuals, and shapes them all alike.
    if fit.hidden_causes or fit.statistic.rows is None or not is_suspect(fit.residuals):
        return fit
    noise, known = NoiseShape(fit.statistic.scores), fit.settings.constraints
    before = equivalents(fit.statistic, fit.graph, fit.priors, known, fit.evidence)
    if not before.open_edges:
        return fit
    best = equivalents(
        fit.statistic, fit.graph, fit.priors, known, (*fit.evidence, noise.cost)
    ).best
    if not noise.is_clear(parent_sets(best)):
        return fit
    return replace(fit, graph=best).with_findings(Finding("noise-shape"))
