"""NumPy's .npy files."""

import io

import numpy as np

from dagsim.core.errors import InputError


def is_array(raw: bytes) -> bool:
    return raw.startswith(b"\x93NUMPY")


def read_array(raw: bytes) -> np.ndarray:
    try:
        return np.asarray(np.lib.format.read_array(io.BytesIO(raw)))
    except (ValueError, MemoryError) as error:
        raise InputError(f"is not an .npy array of numbers ({error})") from None
