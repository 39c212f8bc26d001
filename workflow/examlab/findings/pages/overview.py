"""index.html: every study of a preset, set against the paper."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from examlab.findings.calibration.choice import Calibration
from examlab.findings.calibration.factor_tables import chosen_table
from examlab.findings.drawing.page import (
    Beside,
    Block,
    Heading,
    Notes,
    Picture,
    Verdicts,
    write_page,
)
from examlab.findings.drawing.table import Table
from examlab.findings.kinds import read_study
from examlab.findings.pages.provenance import provenance
from examlab.findings.pages.study_page import SYNTHETIC_NOTE, study_blocks
from examlab.findings.paper.catalogue import ITEMS, STUDIES, items_of
from examlab.findings.paper.claims import CLAIMS
from examlab.findings.paper.numbered_tables import TABLES
from examlab.findings.paper.printed import CITATION, STEPS, printed_table
from examlab.findings.paper.sources import calibration_of
from examlab.findings.study import Study

_TABLE_TITLES = (
    "the instances",
    "SAT-MIN against SAT-DIST",
    "PARHGA against PRIHGA",
    "both against MULTLS",
    "against other genetic algorithms",
    "against other methods",
)


def write_report(results: Path, names: Sequence[str], reports: Path) -> None:
    """Write the page. The studies' own figures and the paper's items must be drawn already."""
    order = [name for name in STUDIES if name in names] + sorted(set(names) - set(STUDIES))
    studies = {name: read_study(results / name) for name in order}
    synthetic = any(study.synthetic for study in studies.values())
    blocks: list[Block] = [
        f"A rerun, with examlab, of the experiments in {CITATION}.",
        Notes([SYNTHETIC_NOTE] * synthetic),
        Heading("Chosen settings"),
    ]
    for name, study in studies.items():
        if calibration := calibration_of(study):
            blocks += [Heading(name, 3), _settings(study, calibration)]
    blocks += [Heading("The paper's claims"), *_claims(studies), Heading("The paper's tables")]
    for number, (item, table) in enumerate(TABLES.items(), 1):
        blocks.append(Heading(f"Table {number}: {_TABLE_TITLES[number - 1]}", 3))
        source = ITEMS[item]
        if source in studies:
            blocks.append(Beside(table(studies[source]), printed_table(number)))
        else:
            blocks.append(f"{source} was not run.")
    for name, study in studies.items():
        blocks.append(Heading(name))
        if drawn := [item[-1] for item in items_of(name) if item not in TABLES]:
            blocks.append(f"This study gives our Figure {' and Figure '.join(drawn)}.")
        if name == ITEMS["figure2"]:
            blocks.append(Picture(reports / "figures/figure2.png", "Exams in each slot."))
        blocks += study_blocks(study, reports / "studies" / name)
    blocks += provenance(list(studies.values()))
    write_page(reports / "index.html", f"examlab report: the {results.name} preset", blocks)


def _settings(study: Study, calibration: Calibration) -> Block:
    ours = chosen_table(calibration)
    caption = f"{ours.caption} Per cell and instance: {study.manifest.arms[0].effort}."
    ours = dataclasses.replace(ours, caption=caption, synthetic=study.synthetic)
    if study.manifest.study not in STEPS:
        return ours
    rows = [
        [calibration.labels.get(factor, factor), level, f"F = {f:g}" if f else "not significant"]
        for factor, level, f in STEPS[study.manifest.study]
    ]
    caption = "As the paper reports them. Per cell and instance: 1 run of 2 h."
    return Beside(ours, Table(caption, ours.columns, rows, words=3))


def _claims(studies: dict[str, Study]) -> list[Block]:
    rows = [(claim.text, *claim.judged(studies), claim.rule) for claim in CLAIMS]
    counts = Counter(verdict for _, verdict, _, _ in rows)
    tally = ", ".join(f"{verdict}: {count}" for verdict, count in counts.most_common())
    return [
        f"{tally.capitalize()}. A verdict holds for this run's budgets, which stand "
        "beside the paper's with each table.",
        Verdicts(rows),
    ]
