"""Run a sweep on Slurm. Arguments that are not listed here go to `dagsim run`."""

import argparse
import subprocess
import sys

from dask_jobqueue import SLURMCluster

parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
parser.add_argument("--slurm-jobs", type=int, default=4)
parser.add_argument("--cores", type=int, default=8, help="for each job")
parser.add_argument("--memory", default="8GB", help="for each job")
parser.add_argument("--walltime", default="02:00:00")
parser.add_argument("--queue", help="the partition")
parser.add_argument("--interface", help="the network that the nodes share, such as ib0")
known, rest = parser.parse_known_args()
job = vars(known)
count = job.pop("slurm_jobs")

with SLURMCluster(processes=1, scheduler_options={"dashboard_address": None}, **job) as cluster:
    cluster.scale(jobs=count)
    command = [sys.executable, "-m", "dagsim", "run", *rest]
    sys.exit(subprocess.call([*command, "--scheduler", cluster.scheduler_address]))
