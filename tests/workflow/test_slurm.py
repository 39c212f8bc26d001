"""A calibration through profiles/slurm. `make test-slurm` runs this beside a real SLURM."""

import re
import subprocess

import pytest
from project import Project, calibration, wait_until

pytestmark = pytest.mark.slurm

# Each run lasts a few seconds, so that there is time to cancel one.
STUDY = calibration(
    factors={"population": [3, 6]}, instances=["one"], replicates=2, budget={"generations": 15_000}
)
CONFIG = {"studies": {"tune": STUDY}, "job_seconds": 0.1, "checkpoint_seconds": 0.2}


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_a_cancelled_job_is_retried_and_the_results_are_those_of_a_local_run(tmp_path):
    cluster = Project(tmp_path / "cluster", **CONFIG)
    workflow = cluster.start(
        *("tune", "--profile", "profiles/slurm", "--jobs", 1, "--latency-wait", 5),
        *("--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2),
    )
    try:
        wait_until(lambda: cluster.checkpoints() or workflow.poll() is not None)
        cancelled = slurm("squeue", "--noheader", "--states=RUNNING", "--format=%i").split()
        slurm("scancel", *cancelled)
        output = workflow.communicate(timeout=600)[0]
    finally:
        workflow.kill()
    print(output)
    assert workflow.returncode == 0
    assert (cluster.folder / "reports/mini/studies/tune/index.html").exists()
    assert not cluster.checkpoints()

    # Only solver jobs went to the queue, each with a request of its own.
    jobs = slurm("squeue", "--noheader", "--states=all", "--format=%T %l %m").splitlines()
    assert sorted(job.split()[0] for job in jobs) == ["CANCELLED", *["COMPLETED"] * 4]
    assert all(re.fullmatch(r"\w+ \d\d?:00 8\d\dM", job) for job in jobs), jobs

    local = Project(tmp_path / "local", **CONFIG)
    local.snakemake("results/mini/tune/runs.csv")
    assert cluster.penalties() == local.penalties()
    assert [row["moves"] for row in cluster.runs()] == [row["moves"] for row in local.runs()]
