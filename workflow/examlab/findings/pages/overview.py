"""index.html: every study's answer, then the paper's claims and tables, then the evidence."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from examlab.findings.drawing.page import Block, Folded, Heading, Links, Notes, write_page
from examlab.findings.kinds import kind_of, read_study
from examlab.findings.pages.provenance import provenance
from examlab.findings.pages.study_page import SYNTHETIC_NOTE, study_blocks
from examlab.findings.paper import sections
from examlab.findings.paper.catalogue import STUDIES
from examlab.findings.paper.printed import CITATION
from examlab.findings.study import Study
from examlab.words import counted

_ANSWERS, _EVIDENCE = "answers", "evidence"  # anchors


def write_report(results: Path, names: Sequence[str], reports: Path) -> None:
    """Write the page. The studies' own figures and the paper's items must be drawn already."""
    order = [name for name in STUDIES if name in names] + sorted(set(names) - set(STUDIES))
    studies = {name: read_study(results / name) for name in order}
    synthetic = any(study.synthetic for study in studies.values())
    blocks: list[Block] = [
        f"A rerun, with examlab, of the experiments in {CITATION}. {sections.tally(studies)}",
        Notes([SYNTHETIC_NOTE] * synthetic),
        Heading("Each study's answer", anchor=_ANSWERS),
        Links([(name, f"{_ANSWERS}-{name}") for name in studies]),
    ]
    for name, study in studies.items():
        blocks += _answer(name, study)
    blocks += [*sections.claims_section(studies), *sections.tables_section(studies)]
    blocks.append(Heading("Each study's evidence", anchor=_EVIDENCE))
    blocks.append(Links([(name, f"{_EVIDENCE}-{name}") for name in studies]))
    for name, study in studies.items():
        blocks.append(Heading(name, 3, f"{_EVIDENCE}-{name}"))
        blocks += sections.figures_of(name, study, reports)
        evidence = _nested(study_blocks(study, reports / "studies" / name))
        blocks.append(Folded("Open its warnings, tables and figures", evidence))
        blocks.append(Links([("Its answer", f"{_ANSWERS}-{name}"), ("All evidence", _EVIDENCE)]))
    blocks += provenance(list(studies.values()))
    write_page(reports / "index.html", f"examlab report: the {results.name} preset", blocks)


def _answer(name: str, study: Study[Any]) -> list[Block]:
    manifest, kind = study.manifest, kind_of(study.manifest)
    blocks = kind.answer(study)
    if blocks and isinstance(blocks[0], Heading):
        blocks = blocks[1:]  # the study's name takes its place
    where = counted(len(manifest.instances), "instance")
    notes = len(study.findings.warnings)
    evidence = "Its evidence" + f", with {counted(notes, 'warning')}" * bool(notes)
    return [
        Heading(name, 3, f"{_ANSWERS}-{name}"),
        f"A {manifest.kind} study on {where}. {kind.effort(manifest)}",
        *_nested(blocks),
        Links([(evidence, f"{_EVIDENCE}-{name}"), ("All answers", _ANSWERS)]),
    ]


def _nested(blocks: Sequence[Block]) -> list[Block]:
    """A study's blocks, with their headings below the study's own."""
    return [
        dataclasses.replace(block, level=4, anchor="") if isinstance(block, Heading) else block
        for block in blocks
    ]
