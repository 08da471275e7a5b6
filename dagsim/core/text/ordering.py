"""The order in which people expect names."""

import re
from functools import lru_cache
from typing import Any


@lru_cache(maxsize=10_000, typed=True)
def natural_key(name: object) -> tuple[list[Any], str]:
    """Sorts x2 before x10."""
    parts = re.split(r"([0-9]{1,18})", str(name))
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], str(name)
