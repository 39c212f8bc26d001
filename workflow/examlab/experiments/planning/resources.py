"""What a solver job asks of a cluster."""

import math

from examlab.experiments.planning.plan import Plan, PlannedRun

_BASE_MB = 800  # the solver, and the two Snakemake processes around it


def minutes(plan: Plan, runs: list[PlannedRun], limit_hours: float, attempt: int) -> int:
    """Wall time: the budgets with a margin that grows with each attempt, up to the limit."""
    seconds = 0.0
    for run in runs:
        arm = plan.arm(run)
        if arm.external:
            seconds += plan.solvers[arm.algorithm].patience(plan.seconds(run))
        else:  # the length of a generation is only an estimate
            seconds += plan.seconds(run) * (1.2 if arm.seconds else 3)
    start_up = 5  # minutes; a node of another type has to compile
    search = max(math.ceil(seconds * attempt / 60), attempt)  # a short job's grows too
    return max(1, min(search + start_up, int(limit_hours * 60)))


def megabytes(plan: Plan, runs: list[PlannedRun]) -> int:
    """Memory: a base, and the tables of the job's largest run."""
    return _BASE_MB + math.ceil(max(_run_bytes(plan, run) for run in runs) / 1e6)


def _run_bytes(plan: Plan, run: PlannedRun) -> float:
    cell, arm, facts = run.cell, plan.arm(run), plan.facts[run.instance]
    instance = 200 * facts.enrolments
    if arm.external:
        return instance + 1e6 * plan.solvers[arm.algorithm].memory_mb
    conflicts = facts.exams**2 * (1 / 4 + 32 * facts.density)
    tables = 100 * facts.exams * facts.slots
    return instance + conflicts + tables + 16 * facts.exams * cell.parameters.get("population", 100)
