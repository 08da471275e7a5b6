"""What a column's name hints at. A hint may raise a warning, and never changes an estimate."""

import re
from collections.abc import Hashable

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_FILLERS = frozenset(("no", "nr", "num", "number", "code"))
_IDS = re.compile(r"[spu]?id|seqn|subj(ect)?|patient|participant|person|respondent|individual")
_GROUPS = re.compile(r"site|batch|group|cent(er|re)|plate|cohort|condition|experiment|cluster")


def words_in(name: Hashable) -> list[str]:
    """`followUp_days2` has follow, up and days."""
    return [word.lower() for word in _WORD.findall(str(name))]


def names_ids(name: Hashable) -> bool:
    return bool(_IDS.fullmatch(_last_word(name)))


def names_groups(name: Hashable) -> bool:
    return names_ids(name) or bool(_GROUPS.fullmatch(_last_word(name)))


def _last_word(name: Hashable) -> str:
    return next((word for word in reversed(words_in(name)) if word not in _FILLERS), "")
