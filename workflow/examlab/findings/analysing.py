"""From a study's runs to analysis.json, summary.txt and, for a calibration, settings.yaml."""

from pathlib import Path

import pandas as pd
import yaml

from examlab.findings.calibration.calibrating import analyse_experiment
from examlab.findings.cautions import study_warnings
from examlab.findings.comparison.comparing import compare_arms
from examlab.findings.csv_files import read_loads, read_runs, read_traces
from examlab.findings.curves import convergence
from examlab.findings.drawing.evidence import study_summary
from examlab.findings.study import Calibration, Findings, Mishap
from examlab.stats.design import Experiment, Factor
from examlab.study_files.manifest import Manifest, data_digest
from examtt.files import write_atomically


def analyse_study(folder: Path) -> None:
    """Analyse the study whose files are in ``folder``."""
    manifest = Manifest.read(folder)
    runs = read_runs(folder, manifest)
    calibration = _calibrate(manifest, runs) if manifest.factors else None
    loads: dict[str, dict[str, list[float]]] = {}
    for (instance, arm), rows in read_loads(folder).groupby(["instance", "arm"], sort=False):
        loads.setdefault(instance, {})[arm] = rows["exams"].tolist()
    curves_by = calibration.steps[0].factor if calibration else "arm"
    findings = Findings(
        data_digest=data_digest(folder),
        calibration=calibration,
        comparison=None if calibration else compare_arms(manifest, runs),
        curves=convergence(manifest, runs, read_traces(folder), curves_by),
        loads=loads,
        runs=len(runs),
        core_hours=runs["cpu_seconds"].sum() / 3600,
        cpu_models=sorted({each for cell in set(runs["cpu_model"]) for each in cell.split(" + ")}),
        versions=sorted(set(runs["version"])),
        mishaps=[_mishap(manifest, row) for row in runs[runs["status"] != "ok"].to_dict("records")],
        warnings=[],
    )
    findings.warnings = study_warnings(manifest, runs, findings)
    write_atomically(folder / "analysis.json", findings.model_dump_json() + "\n")
    write_atomically(folder / "summary.txt", study_summary(manifest, findings) + "\n")
    if calibration:
        write_atomically(folder / "settings.yaml", _settings(manifest, calibration))


def _calibrate(manifest: Manifest, runs: pd.DataFrame) -> Calibration:
    rpd = runs["rpd"].astype(float)
    # A run without a valid cost must count against its level, not vanish from its mean.
    rpd = rpd.fillna(rpd.max() + 1 if rpd.notna().any() else 0.0)
    factors = [
        Factor.of(name, runs[name].tolist(), [str(level) for level in levels])
        for name, levels in manifest.factors.items()
    ]
    block = Factor.of("instance", runs["instance"].tolist())
    experiment = Experiment(rpd.to_numpy(), factors, block if len(block.levels) > 1 else None)
    return analyse_experiment(
        experiment, "RPD (%)", manifest.labels | {"instance": "Instance (block)"}
    )


def _mishap(manifest: Manifest, row: dict[str, object]) -> Mishap:
    levels = ", ".join(f"{factor}={row[factor]}" for factor in manifest.factors)
    return Mishap(
        run=str(row["run"]),
        instance=str(row["instance"]),
        setting=levels or str(row["arm"]),
        what=str(row["failure"]) or f"It ended with {row['clashes']:.0f} clashes.",
        command=str(row["command"]),
    )


def _settings(manifest: Manifest, calibration: Calibration) -> str:
    arm = manifest.arms[0]
    chosen = {
        factor: next(level for level in manifest.factors[factor] if str(level) == text)
        for factor, text in calibration.chosen.items()
    }
    synthetic = ", on synthetic instances" * manifest.synthetic
    settings = {"algorithm": arm.algorithm, "parameters": chosen | arm.parameters}
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    return f"# Chosen by {manifest.study} of the preset {manifest.preset}{synthetic}.\n{text}"
