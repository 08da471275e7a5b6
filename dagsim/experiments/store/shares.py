"""How sure a share of trials is, and the successes behind it as text."""

from math import ceil, log
from typing import Any

import numpy as np

from dagsim.core.array_types import Floats

_Z = 1.959963984540054


def wilson(share: Any, trials: Any) -> tuple[Any, Any]:
    """The 95% Wilson interval, of numbers or of arrays."""
    pull = _Z * _Z / trials
    radius = (pull * share * (1 - share) + pull * pull / 4) ** 0.5
    return (share + pull / 2 - radius) / (1 + pull), (share + pull / 2 + radius) / (1 + pull)


def fewest_trials(target: float) -> int:
    """With fewer, even a success in every trial does not show that the share is over `target`."""
    return ceil(log(0.05) / log(target))


def few_trials_sentence(trials: int, target: float) -> str:
    return (
        f"{trials} trial(s) cannot show a share over {target:g} at any m, so the counts' intervals "
        f"have no upper end. More trials are needed: at least {fewest_trials(target)}."
    )


def outcomes_text(successes: bytes) -> str:
    """A bit for each trial, in hexadecimal. The x keeps a spreadsheet from reading a number."""
    return "x" + np.packbits(np.frombuffer(successes, np.uint8)).tobytes().hex()


def outcomes_from(text: str, trials: int) -> Floats:
    packed = np.frombuffer(bytes.fromhex(text.removeprefix("x")), np.uint8)
    return np.unpackbits(packed, count=trials).astype(float)
