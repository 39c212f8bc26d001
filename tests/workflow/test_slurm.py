"""Studies through profiles/slurm. `make test-slurm` runs this beside a real SLURM."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import time

import psutil
import pytest
from project import Project, calibration, wait_until

from examlab.experiments.store.sealed import read_sealed

pytestmark = pytest.mark.slurm

RUNS = "results/mini/tune/runs.csv"
# CPU seconds that a run is given between two mishaps; many times the interval of its checkpoints.
STRETCH = 0.3


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def jobs_of(project, columns, states="all"):
    time.sleep(0.1)  # tests call this in a loop
    listing = slurm("squeue", "--noheader", "--sort=i", f"--states={states}", f"-o{columns}|%Z")
    rows = (line.split("|") for line in listing.splitlines())
    return [values for values, folder in rows if folder == str(project.folder)]


@contextlib.contextmanager
def running(project, target, jobs, status=0):
    """The user's command, whose end is awaited after the block."""
    workflow = project.start(
        *(target, "--profile", "profiles/slurm", "--jobs", jobs, "--latency-wait", 5),
        *("--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2),
    )
    try:
        yield workflow
        workflow.communicate(timeout=900)
    finally:
        workflow.kill()
        workflow.output = workflow.communicate()[0]
        print(workflow.output)
    assert workflow.returncode == status


def progress(project):
    """The CPU seconds that the checkpoint has behind it."""
    for path in project.checkpoints():
        return json.loads(read_sealed(path, path.stem).partition(b"\n")[0])["seconds"]
    return 0.0


def solver_of(project):
    for process in psutil.process_iter(["cwd", "cmdline"]):
        words = process.info["cmdline"] or []
        if process.info["cwd"] == str(project.folder) and words[3:5] == ["step", "solve"]:
            return process
    raise AssertionError("no solver is running")


def cancel(job):
    slurm("scancel", job)


def run_out_of_time(job):
    slurm("scontrol", "update", f"JobId={job}", "EndTime=now+2")


def preempt(_, mode="CANCEL"):
    slurm("scontrol", "update", "PartitionName=main", f"PreemptMode={mode}")
    slurm("sbatch", "--partition=urgent", "--exclusive", "--chdir=/", "-o/dev/null", "--wrap=true")


def preempt_and_requeue(job):
    preempt(job, "REQUEUE")


def vanish(job):
    """The workflow lists its jobs by name, so it never sees this one again."""
    slurm("scontrol", "update", f"JobId={job}", "JobName=gone")
    cancel(job)


def test_a_run_goes_on_after_each_mishap_and_ends_as_a_local_one(tmp_path):
    study = calibration(
        factors={"population": [6]}, instances=["one"], budget={"generations": 90_000}
    )
    config = {"studies": {"tune": study}, "checkpoint_seconds": 0.02}
    cluster = Project(tmp_path / "cluster", **config)
    with running(cluster, "tune", jobs=1) as workflow:
        saved = 0.0
        for mishap in (cancel, run_out_of_time, preempt, preempt_and_requeue, vanish):
            wait_until(lambda saved=saved: progress(cluster) > saved + STRETCH)
            (job,) = jobs_of(cluster, "%i", "RUNNING")
            solver_of(cluster).suspend()  # so the run cannot end before SLURM wakes it, to end it
            mishap(job)
            wait_until(lambda job=job: job not in jobs_of(cluster, "%i", "RUNNING,COMPLETING"))
            saved = progress(cluster)
            wait_until(lambda saved=saved: progress(cluster) != saved)
            assert progress(cluster) > saved, f"the run began anew after {mishap.__name__}"
    assert (cluster.folder / "reports/mini/studies/tune/index.html").exists()
    assert not cluster.checkpoints()
    assert re.search("ended as PREEMPTED.*vanished from the queue", workflow.output, re.DOTALL)

    # Only the solver went to the queue, and the job that SLURM requeued was not submitted twice.
    assert jobs_of(cluster, "%T") == ["CANCELLED", "TIMEOUT", "PREEMPTED", "CANCELLED", "COMPLETED"]
    requests = jobs_of(cluster, "%C %m")
    assert all(re.fullmatch(r"1 8\d\dM", request) for request in requests), requests
    first, *_, last = (int(limit.split(":")[0]) for limit in jobs_of(cluster, "%l"))
    assert 5 < first < last

    local = Project(tmp_path / "local", **config)
    local.snakemake(RUNS)
    assert cluster.penalties() == local.penalties()
    assert [row["moves"] for row in cluster.runs()] == [row["moves"] for row in local.runs()]


def test_a_tuning_study_outlasts_a_silent_queue_and_ends_as_a_local_one(tmp_path, monkeypatch):
    study = calibration(instances=["one"], tune={"runs": 12})
    cluster, local = (Project(tmp_path / name, studies={"tune": study}) for name in "ab")
    local.snakemake(RUNS)

    # As in an outage of the controller, the workflow's first questions get no answer.
    refusals = tmp_path / "refusals"
    refusals.touch()
    cluster.script(
        "squeue",
        f'[ $(wc -l <"{refusals}") -ge 12 ] && exec "{shutil.which("squeue")}" "$@"\n'
        f'echo >>"{refusals}"; exit 1',
    )
    monkeypatch.setenv("PATH", f"{cluster.folder}{os.pathsep}{os.environ['PATH']}")
    with running(cluster, RUNS, jobs=2):
        pass
    assert len(refusals.read_text()) == 12
    assert set(jobs_of(cluster, "%T")) == {"COMPLETED"}
    assert len({row["round"] for row in cluster.runs()}) > 1
    assert cluster.penalties() == local.penalties()


def test_a_solver_that_always_fails_is_not_retried(tmp_path):
    study = calibration(algorithm="mine", fixed={}, factors={"x": [1, 2, 3]}, budget={"seconds": 1})
    solver = {"command": ["./mine.sh", "{output}", "{x}"]}
    project = Project(tmp_path, solvers={"mine": solver}, studies={"tune": study}, job_seconds=0.1)
    project.script("mine.sh", "echo no licence found >&2; exit 3")
    with running(project, "tune", jobs=1, status=1) as workflow:
        pass
    assert "no licence found" in workflow.output
    assert jobs_of(project, "%T") in (["FAILED"], ["FAILED"] * 2)  # one may be on its way
