"""Loading the config: the project's own file, with presets and single values laid over it."""

import graphlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from examlab.experiments.config.schema import ArmEntry, Config, StudyEntry
from examlab.study_files.layout import TEMPLATE
from examlab.study_files.yaml_files import read_mapping
from examtt.algorithms.registry import ALGORITHMS
from examtt.errors import InputError, suggestion
from examtt.known import TORONTO
from examtt.validation import validated

BASE = Path("config/config.yaml")
HOLDOUT_SUFFIX = "_holdout"
_MAX_DEPTH = 10


def load_config(*overlays: Mapping[str, Any]) -> Config:
    """The validated config, in which each holdout has become a comparison of its own."""
    merged: dict[str, Any] = {}
    for layer in (read_mapping(BASE if BASE.exists() else TEMPLATE / BASE), *overlays):
        merged = _overlaid(merged, layer)
    config = _with_holdouts(validated(Config, merged, "config"))
    _check_references(config)
    return config


def calibrations_behind(config: Config, study: str) -> list[str]:
    """The calibrations whose chosen settings a study's arms use."""
    if config.settings == "paper" and not holdout_of(config, study):
        return []
    arms = config.studies[study].arms.values()
    return list(dict.fromkeys(arm.settings_from for arm in arms if arm.settings_from))


def holdout_of(config: Config, study: str) -> str | None:
    """The calibration of which a study is the holdout, if it is one."""
    name = study.removesuffix(HOLDOUT_SUFFIX)
    is_holdout = name != study and name in config.studies and config.studies[name].holdout
    return name if is_holdout else None


def studies_of(config: Config, target: str, companions: bool) -> list[str]:
    """A study after the calibrations that it needs; with ``companions``, its ``also`` too."""
    needs: dict[str, list[str]] = {}
    waiting = [target]
    while waiting:
        if (study := waiting.pop(0)) not in needs:
            needs[study] = calibrations_behind(config, study)
            waiting += needs[study] + config.studies[study].also * companions
    return list(graphlib.TopologicalSorter(needs).static_order())


def _overlaid(base: Mapping[str, Any], layer: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    """Mappings merge and null removes a key. A budget is replaced whole, as it has one unit."""
    if depth > _MAX_DEPTH:
        raise InputError("config: mappings are nested too deeply, or one contains itself.")
    merged = dict(base)
    for key, value in layer.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, Mapping):
            below = merged.get(key)
            keeps = isinstance(below, dict) and key != "budget"
            merged[key] = _overlaid(merged[key] if keeps else {}, value, depth + 1)
        else:
            merged[key] = value
    return merged


def _with_holdouts(config: Config) -> Config:
    studies = dict(config.studies)
    for name, study in config.studies.items():
        if not (study.holdout and study.algorithm):
            continue
        if (test := name + HOLDOUT_SUFFIX) in studies:
            raise InputError(f"config: studies.{test}: the holdout of {name} has this name.")
        studies[name] = study.model_copy(update={"also": [*study.also, test]})
        studies[test] = StudyEntry(
            instances=study.holdout.instances,
            replicates=study.holdout.replicates,
            budget=study.holdout.budget or study.budget,
            arms={
                "chosen": ArmEntry(algorithm=study.algorithm, settings_from=name),
                "defaults": ArmEntry(algorithm=study.algorithm, fixed=study.fixed),
            },
        )
    return config.model_copy(update={"studies": studies})


def _check_references(config: Config) -> None:
    """Every name that the config uses must name something."""
    if taken := sorted(config.solvers.keys() & ALGORITHMS.keys()):
        raise InputError(f"config: solvers.{taken[0]}: a built-in algorithm has this name.")
    algorithms, instances = [*ALGORITHMS, *config.solvers], [*config.instances, *TORONTO]
    for name, entry in config.instances.items():
        if not (entry.path or entry.generate or name in TORONTO):
            raise InputError(f"config: instances.{name}: needs a path, or 'generate'.")
    for name, study in config.studies.items():
        for other in study.also:
            _require(f"{name}.also", "study", other, list(config.studies))
        parts: dict[str, StudyEntry | ArmEntry] = {name: study}
        parts |= {f"{name}.arms.{label}": arm for label, arm in study.arms.items()}
        for place, part in parts.items():
            if part.algorithm is not None:
                _require(f"{place}.algorithm", "algorithm", part.algorithm, algorithms)
            for instance in part.instances or []:
                _require(f"{place}.instances", "instance", instance, instances)
            if isinstance(part, ArmEntry) and part.settings_from:
                sources = [n for n, s in config.studies.items() if s.algorithm == part.algorithm]
                kind = f"calibration of {part.algorithm}"
                _require(f"{place}.settings_from", kind, part.settings_from, sources)


def _require(place: str, kind: str, name: str, choices: list[str]) -> None:
    if name not in choices:
        hint = suggestion(name, choices)
        raise InputError(f"config: studies.{place}: there is no {kind} named {name!r}. {hint}")
