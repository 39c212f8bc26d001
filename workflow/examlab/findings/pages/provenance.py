"""Where a page's numbers come from."""

import yaml

from examlab.findings.drawing.page import Block, Code, Folded, Heading, Notes
from examlab.findings.drawing.table import Cell, Row, Table
from examlab.findings.study import Study


def provenance(studies: list[Study]) -> list[Block]:
    """Versions, processors, seeds, core-hours and the config."""
    rows: list[Row] = [
        [
            study.manifest.study,
            ", ".join(study.findings.versions),
            "; ".join(study.findings.cpu_models),
            str(study.manifest.seed),
            f"{study.findings.runs:,}",
            Cell.number(study.findings.core_hours, 3),
        ]
        for study in studies
    ]
    runs = sum(study.findings.runs for study in studies)
    hours = sum(study.findings.core_hours for study in studies)
    table = Table(
        "Each run's seed derives from the master seed and the run's identity, and is in runs.csv. "
        "Budgets are CPU time.",
        ["Study", "examlab", "CPU", "Master seed", "Runs", "Core-hours"],
        rows,
        [["Sum", "", "", "", f"{runs:,}", Cell.number(hours, 3)]] * (len(rows) > 1),
        words=3,
    )
    machines = {(*study.findings.cpu_models, *study.findings.versions) for study in studies}
    mixed = ["The studies differ in CPU model or version."] * (len(machines) > 1)
    config = {
        study.manifest.study: {
            "config": study.manifest.config,
            "parameters": {arm.label: arm.parameters for arm in study.manifest.arms},
            "instance digests": {facts.name: facts.digest for facts in study.manifest.instances},
        }
        for study in studies
    }
    text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None)
    return [
        Heading("Provenance"),
        Notes(mixed),
        table,
        Folded("Config and parameters", [Code(text)]),
    ]
