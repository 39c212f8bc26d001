"""Expanding a study's entry into arms and cells, with every parameter validated."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from examlab.experiments.config.loading import calibrations_behind
from examlab.experiments.config.programs import check_parameters
from examlab.experiments.config.schema import MAX_RUNS, ArmEntry, Config
from examlab.experiments.planning.plan import Cell
from examlab.study_files.manifest import LEADING_COLUMNS, MEASURED_COLUMNS, ArmFacts
from examtt.algorithms.registry import ALGORITHMS
from examtt.errors import InputError


def expand(config: Config, name: str) -> tuple[list[ArmFacts], list[Cell]]:
    """A study's arms, and its cells: one per arm, or the full factorial of a calibration."""
    study, place = config.studies[name], f"config: studies.{name}"
    entries = study.arms or {
        str(study.algorithm): ArmEntry(algorithm=str(study.algorithm), fixed=study.fixed)
    }
    arms = [_arm(config, name, label, entry) for label, entry in entries.items()]
    grid = math.prod(map(len, study.factors.values()))
    if (runs := grid * sum(len(arm.instances) * arm.replicates for arm in arms)) > MAX_RUNS:
        raise InputError(f"{place}: {runs:,} runs are more than the limit of {MAX_RUNS:,}.")
    if taken := sorted(study.factors.keys() & {*LEADING_COLUMNS, *MEASURED_COLUMNS}):
        raise InputError(f"{place}.factors: {taken[0]!r} is a column of runs.csv; rename it.")

    cells = []
    for index, arm in enumerate(arms):
        source = f"{place}.arms.{arm.label}" if study.arms else place
        own = arm.parameters
        for levels in itertools.product(*study.factors.values()):
            full = _completed(
                config, arm, own | dict(zip(study.factors, levels, strict=True)), source
            )
            cells.append(
                Cell(
                    arm=index,
                    levels={factor: full[factor] for factor in study.factors},
                    parameters={key: full[key] for key in own} if arm.settings_from else full,
                )
            )
        arm.parameters = {key: value for key, value in full.items() if key not in study.factors}
    if len({(cell.arm, *map(str, cell.levels.values())) for cell in cells}) < len(cells):
        raise InputError(f"{place}.factors: two levels of a factor mean the same.")
    return arms, cells


def _arm(config: Config, name: str, label: str, entry: ArmEntry) -> ArmFacts:
    study = config.studies[name]
    budget = (entry.budget or study.budget).scaled(config.budget_scale)
    external = entry.algorithm in config.solvers
    if external and budget.seconds is None:
        raise InputError(
            f"config: studies.{name}: the external solver {entry.algorithm} needs a budget "
            "in seconds."
        )
    return ArmFacts(
        label=label,
        algorithm=entry.algorithm,
        external=external,
        parameters=entry.fixed,
        settings_from=entry.settings_from if calibrations_behind(config, name) else None,
        seconds=budget.seconds,
        generations=budget.generations,
        replicates=entry.replicates or study.replicates,
        instances=entry.instances or study.instances,
    )


def _completed(
    config: Config, arm: ArmFacts, settings: Mapping[str, Any], source: str
) -> dict[str, Any]:
    """The settings in their proper types, with the algorithm's defaults for the rest."""
    if not arm.external:
        return ALGORITHMS[arm.algorithm].parameters(settings, source).model_dump()
    solver = config.solvers[arm.algorithm]
    full = solver.parameters | dict(settings)
    check_parameters(solver, full, source, complete=not arm.settings_from)
    return full
