"""What the runs that are still to do will cost."""

import heapq
from dataclasses import dataclass

from tabulate import tabulate

from examlab.experiments.planning.plan import Plan
from examlab.experiments.planning.survey import Status
from examlab.words import counted, duration

JOB_START_SECONDS = 2.0  # Python, numba and the cached kernels


@dataclass(frozen=True)
class Workload:
    """Runs, and the jobs and core-hours of those that are to do."""

    runs: int
    done: int
    to_do: int
    jobs: int
    core_hours: float

    @classmethod
    def of(cls, statuses: list[Status]) -> "Workload":
        """The sum over some studies."""
        runs = sum(len(status.plan.runs) for status in statuses)
        to_do = sum(status.to_do for status in statuses)
        jobs = [seconds for status in statuses for seconds in status.job_seconds]
        return cls(runs, runs - to_do, to_do, len(jobs), sum(jobs) / 3600)


def wall_seconds(statuses: list[Status], cores: int) -> float:
    """The time that the jobs take if each, in turn, starts on the first free core."""
    free_at = [0.0] * min(cores, max(1, Workload.of(statuses).jobs))
    finished: dict[str | None, float] = {}
    for status in statuses:
        manifest = status.plan.manifest
        ready = max(finished.get(arm.settings_from, 0.0) for arm in manifest.arms)
        for seconds in status.job_seconds:
            end = max(free_at[0], ready) + JOB_START_SECONDS + seconds
            heapq.heapreplace(free_at, end)
            finished[manifest.study] = max(finished.get(manifest.study, 0.0), end)
    return max(free_at)


def summary(statuses: list[Status], cores: int) -> str:
    """A table of the studies, and the expected wall time."""
    rows = [[s.plan.manifest.study, *_cells(Workload.of([s])), _design(s.plan)] for s in statuses]
    total = Workload.of(statuses)
    if len(rows) != 1:
        rows.append(["total", *_cells(total), ""])
    table = tabulate(
        rows,
        ["study", "runs", "done", "to do", "jobs", "core-hours", "design"],
        disable_numparse=True,
        colalign=["left", *["right"] * 5, "left"],
    )
    if not total.to_do:
        return f"{table}\nEvery run is in the store."
    wall = duration(wall_seconds(statuses, cores))
    return f"{table}\nExpected wall time of the solver jobs on {counted(cores, 'core')}: {wall}."


def _cells(load: Workload) -> list[str]:
    counts = load.runs, load.done, load.to_do, load.jobs
    return [*(f"{count:,}" for count in counts), f"{load.core_hours:,.2f}"]


def _design(plan: Plan) -> str:
    cells = f"{counted(len(plan.cells), 'cell')} × " * bool(plan.manifest.factors)
    return "\n".join(
        f"{arm.label}: {cells}{counted(len(arm.instances), 'instance')} × {arm.effort}"
        for arm in plan.manifest.arms
    )
