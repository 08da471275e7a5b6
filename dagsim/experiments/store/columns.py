"""The columns of the result files. Each format adds its own last, so that none ever moves."""

from itertools import accumulate

from dagsim.experiments.store.measures import MEASURES_BY_FORMAT
from dagsim.experiments.store.setting import KEYS_BY_FORMAT

(_KEYS, *_ADDED_KEYS), (_MEASURES, *_ADDED_MEASURES) = KEYS_BY_FORMAT, MEASURES_BY_FORMAT
_ADDED = list(zip(_ADDED_MEASURES, _ADDED_KEYS, strict=True))

# Where b_min or b_max is left empty, this holds the config's pair, on which the seeds depend.
UNUSED_RANGE = "unused_range"
# Under a search: which trials succeeded. With it the summary alone gives the counts' intervals.
OUTCOMES = "outcomes"
MEDIANS = {name: f"{name}_median" for name in ("kappa", "tau", "max_variance")}

TRIAL_COLUMNS_BY_FORMAT = list(
    accumulate(
        ((*measures, *keys) for measures, keys in _ADDED),
        initial=(*_KEYS, "trial", "learner", "status", *_MEASURES, "seconds", "note"),
    )
)
TRIAL_COLUMNS = (*TRIAL_COLUMNS_BY_FORMAT[-1], UNUSED_RANGE)
TRIAL_COLUMNS_BY_FORMAT.append(TRIAL_COLUMNS)

_FIRST_SUMMARY = (
    *(*_KEYS, "learner", "trials", "failed", "exact", "exact_low", "exact_high"),
    *(name for name in _MEASURES if name != "exact"),
    *(f"{name}_se" for name in _MEASURES),
    "planned",
)
_SUMMARY_TO_FORMAT_4 = (
    column
    for measures, keys in _ADDED
    for column in (*measures, *(f"{name}_se" for name in measures), *keys)
)
ADDED_SUMMARY_COLUMNS = (*_SUMMARY_TO_FORMAT_4, UNUSED_RANGE, *MEDIANS.values(), OUTCOMES)
SUMMARY_COLUMNS = (*_FIRST_SUMMARY, *ADDED_SUMMARY_COLUMNS)
TIMING_COLUMNS = (*_KEYS, "learner", "seconds", *(key for keys in _ADDED_KEYS for key in keys))
