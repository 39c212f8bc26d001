"""Noticing the SLURM jobs for which Snakemake's plugin would wait for ever.

The plugin (2.8) counts a job as running if it was pre-empted or is no longer listed, and forgets
all its jobs when the controller does not answer. It has no setting for these, so its status check
is wrapped. A job that is reported as failed is submitted again, as often as ``retries`` allows.
"""

import subprocess
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any

# The states from which a job never runs again. One that SLURM requeues is PENDING instead.
_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL"),
    *("OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
}
# The resources that send a job to another cluster, whose queue we do not see.
_ELSEWHERE = ("cluster", "clusters", "slurm_cluster")
# How long squeue may take to answer.
_QUERY_SECONDS = 60


def watch_queue(workflow: Any) -> None:
    """Have lost jobs submitted again. Call it in ``onstart``; without SLURM it does nothing."""
    executor = workflow.scheduler._executor
    if type(executor).__module__ == "snakemake_executor_plugin_slurm":
        _Watch(executor)


class _Watch:
    """Stands between the plugin's status check and the loop that calls it."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        self._plugins_check = executor.check_active_jobs
        self._reported: set[str] = set()
        self._unlisted: set[str] = set()
        executor.check_active_jobs = self._check
        executor._preemption_warning = True  # as if given: it says that the job is left to SLURM
        executor.report_job_success = self._noting(executor.report_job_success)
        executor.report_job_error = self._noting(executor.report_job_error)

    def _noting(self, report: Callable[..., None]) -> Callable[..., None]:
        def noted(job: Any, *arguments: Any, **options: Any) -> None:
            self._reported.add(job.external_jobid)
            report(job, *arguments, **options)

        return noted

    async def _check(self, jobs: list[Any]) -> AsyncIterator[Any]:
        """Yield the jobs that may still run."""
        # We ask first, so the plugin has had its turn with every job that we see ended.
        states = _states(self._executor.run_uuid) if jobs else None
        self._reported.clear()
        async for _ in self._plugins_check(jobs):
            pass
        if states is not None:
            self._settle([job for job in jobs if job.external_jobid not in self._reported], states)
        for job in jobs:
            if job.external_jobid not in self._reported:
                yield job

    def _settle(self, jobs: list[Any], states: dict[str, str]) -> None:
        """Report the jobs that have ended, or are unlisted for the second time in a row."""
        executor = self._executor
        unlisted_before, self._unlisted = self._unlisted, set()
        for job in jobs:
            number, state = job.external_jobid, states.get(job.external_jobid)
            if state not in {None, *_ENDED} or any(map(job.job.resources.get, _ELSEWHERE)):
                continue
            if state is None and number not in unlisted_before:
                self._unlisted.add(number)
            elif state == "COMPLETED" or (state is None and _has_outputs(job)):
                executor.report_job_success(job)
            else:
                fate = f"ended as {state}" if state else "vanished from the queue"
                executor.logger.warning(f"SLURM job {number} {fate}.")
                executor.report_job_error(job)
            # The plugin's pauses grow to minutes while it sees nothing end.
            executor.next_seconds_between_status_checks = (
                executor.workflow.executor_settings.init_seconds_before_status_checks
            )


def _has_outputs(job: Any) -> bool:
    """SLURM also forgets a job that succeeded, after MinJobAge."""
    return all(Path(output).exists() for output in job.job.output)


def _states(name: str) -> dict[str, str] | None:
    """The state of each job of this workflow, by its number; None if SLURM does not answer."""
    listing = ["--all", "--array", "--states=all", "--noheader", "--format=%i|%T"]
    try:
        lines = subprocess.check_output(
            ["squeue", *listing, f"--name={name}"],
            stderr=subprocess.DEVNULL,
            text=True,
            timeout=_QUERY_SECONDS,
        ).splitlines()
    except (OSError, subprocess.SubprocessError):
        return None
    return dict(line.strip().split("|", 1) for line in lines if "|" in line)
