"""Among DAGs that fit equally well, take the one whose noise is farthest from Gaussian.

On real data the noise's shape errs too often to settle a direction, so such an edge stays open.
"""

from dataclasses import replace

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.graphs.knowledge import Constraints
from dagsim.scores.noise_shape import NoiseShape, is_suspect
from dagsim.search.equivalents import equivalents, parent_sets


def direct_by_noise_shape(fit: Fit) -> Fit:
    # A hidden cause is a part of many residuals, and shapes them all alike.
    if fit.hidden_causes or fit.statistic.rows is None or not is_suspect(fit.residuals):
        return fit
    noise, n = NoiseShape(fit.statistic.scores), len(fit.graph.nodes)
    known = fit.settings.constraints or Constraints.none(n)
    if not (
        open_edges := equivalents(
            fit.statistic, fit.graph, fit.priors, known, fit.evidence
        ).open_edges
    ):
        return fit
    # What the variances or the shifts have settled stays as it is.
    allowed = np.zeros((n, n), bool)
    for parent, child in open_edges:
        allowed[parent, child] = allowed[child, parent] = True
    known, evidence = known._replace(allowed=known.allowed & allowed), (*fit.evidence, noise.cost)
    best = equivalents(fit.statistic, fit.graph, fit.priors, known, evidence).best
    if not noise.is_clear(dict(enumerate(parent_sets(best)))):
        return fit
    return replace(fit, graph=best).with_findings(Finding("noise-shape"))
