"""Public tables with a known graph. `fetch` alone touches the network."""

import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from dagsim.core.errors import InputError, RunError

_GITHUB = "https://raw.githubusercontent.com"
_CMU = f"{_GITHUB}/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4"
_CAUSAL_LEARN = f"{_GITHUB}/py-why/causal-learn/e30895b7ad41c429be73975a6a0b6bdea8146a7e"
_NETWORKS = f"{_CAUSAL_LEARN}/tests/TestData/bnlearn_discrete_10000"
_TIMEOUT = 30  # seconds without an answer


class Source(NamedTuple):
    url: str
    sha256: str

    @property
    def path(self) -> Path:
        return cache_folder() / self.url.rpartition("/")[2]

    @property
    def is_cached(self) -> bool:
        path = self.path
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


class Dataset(NamedTuple):
    summary: str
    credit: str
    table: Source
    truth: Source
    has_codes: bool = False  # its numbers stand for the levels of categories

    @property
    def sources(self) -> tuple[Source, Source]:
        return self.table, self.truth


def _network(name: str, summary: str, authors: str, table: str, truth: str) -> Dataset:
    return Dataset(
        summary,
        f"{name}: the network of {authors}, as sampled by causal-learn (MIT licence).",
        Source(f"{_NETWORKS}/data/{name}.txt", table),
        Source(f"{_NETWORKS}/truth_dag_graph/{name}.graph.txt", truth),
        has_codes=True,
    )


DATASETS = {
    "sachs": Dataset(
        "11 proteins measured in 7,466 cells, with their accepted graph",
        "sachs: the data of Sachs et al. (2005), from CMU's example-causal-datasets (CC0).",
        Source(
            f"{_CMU}/real/sachs/data/sachs.2005.continuous.txt",
            "a488589b0f021b2a261ff2c696a908c6823051b0d98693e0fa0e78bb12097063",
        ),
        Source(
            f"{_CMU}/real/sachs/ground.truth/sachs.2005.ground.truth.graph.txt",
            "2406ec0f9cd34bcbcd33fb74282386232330a630dba68c0f2d01a0d985a652b9",
        ),
    ),
    "child": _network(
        "child",
        "10,000 rows of 20 categories, from a network on infants' heart disease",
        "Spiegelhalter et al. (1993)",
        "b8e6575c7c46efad36477260d31b7184e42004680daa0a25918be1b869748e56",
        "9e90af0eac1373f61602a8241f3324dca392a52eacb1e6abcdb62e357ca850c8",
    ),
    "alarm": _network(
        "alarm",
        "10,000 rows of 37 categories, from a network on monitoring patients",
        "Beinlich et al. (1989)",
        "e998b16425edd48872443747848180243e27b55935249ca7fdfa0ca5ee80a861",
        "b840d8ef1ac6ba8c33506e6c2831b5b57c822cd69c9d3570b5a0a9a8f0e07fcf",
    ),
}


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("DAGSIM_DATA") or user_cache_path("dagsim") / "data").absolute()


def cached_dataset(name: str) -> Dataset:
    if not all(source.is_cached for source in DATASETS[name].sources):
        raise InputError(f"{name} is not in {cache_folder()}, or is damaged; run `dagsim fetch`")
    return DATASETS[name]


def fetch(source: Source, mirror: str | None = None) -> None:
    """A file is kept only if it is whole and has the right sum."""
    import pooch

    pooch.get_logger().setLevel("ERROR")
    path = source.path
    url = f"{mirror.rstrip('/')}/{path.name}" if mirror else source.url
    path.parent.mkdir(parents=True, exist_ok=True)
    download = pooch.HTTPDownloader(timeout=_TIMEOUT)
    try:
        pooch.retrieve(url, source.sha256, path.name, path.parent, downloader=download)
    except OSError as error:  # the errors of requests are among these, some as a ValueError too
        answer = getattr(error, "response", None)
        why = "no whole answer came" if answer is None else f"the answer was {answer.status_code}"
        raise RunError(f"{url}: {error.strerror or why}") from None
    except ValueError:
        raise RunError(f"{url}: this is not the right file, by its SHA-256 sum") from None
