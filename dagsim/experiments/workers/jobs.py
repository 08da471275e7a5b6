"""How many worker processes to use."""

from dagsim.core.errors import InputError, flag

MAX_JOBS = 1024


def check_jobs(jobs: int) -> None:
    if not jobs or jobs > MAX_JOBS:
        raise InputError(f"{flag('--jobs')}: must be from 1 to {MAX_JOBS}, or -1 for every core")


def worker_count(jobs: int) -> int:
    """As in joblib, −1 is every core and −2 all but one."""
    from joblib import cpu_count

    check_jobs(jobs)
    return jobs if jobs > 0 else max(1, int(cpu_count()) + 1 + jobs)
