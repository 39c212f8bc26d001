"""The paper's tables and verdicts, on runs whose outcome is planted."""

import itertools

import pandas as pd
import pytest

from examlab.findings.analysing import analyse_study
from examlab.findings.kinds import read_study
from examlab.findings.paper.claims import CLAIMS
from examlab.findings.paper.numbered_tables import TABLES
from examlab.findings.paper.printed import printed_table
from examlab.study_files.manifest import (
    LEADING_COLUMNS,
    MEASURED_COLUMNS,
    ArmFacts,
    InstanceFacts,
    Manifest,
)

NAMES = ["yor-f-83", "lse-f-91"]


@pytest.fixture
def planted(tmp_path):
    """Makes and analyses a study. ``outcome`` gives a run's penalty, or other columns too."""

    def make(study, arms, outcome, factors=None, replicates=5, synthetic=False):
        factors = factors or {}
        manifest = Manifest(
            kind="calibration" if factors else "comparison", planned=0,
            preset="test", study=study, seed=1, factors=factors, holdout_of=None, config={},
            labels={name: name for name in factors},
            arms=[
                ArmFacts(
                    label=arm, algorithm="multls", external=False, parameters={}, seconds=None,
                    settings_from=None, generations=100, replicates=replicates, instances=NAMES,
                )
                for arm in arms
            ],
            instances=[
                InstanceFacts(
                    name=name, digest="", exams=9, students=100, enrolments=9, slots=9, density=0.1,
                    synthetic=synthetic, known_as=None if synthetic else name,
                    reference_penalty=1000, reference_source="literature",
                )
                for name in NAMES
            ],
        )  # fmt: skip
        rows = []
        for arm, name, replicate, *levels in itertools.product(
            arms, NAMES, range(replicates), *factors.values()
        ):
            row = {"run": len(rows), "arm": arm, "instance": name, "replicate": replicate}
            row |= dict(zip(factors, levels, strict=True))
            row |= {"status": "ok", "clashes": 0, "cpu_seconds": 1, "generations": 100}
            row |= {
                "children": 100,
                "clash_free_children": 50 + replicate,
                "cpu_model": "A",
                "version": "1",
            }
            given = outcome(row)
            row |= given if isinstance(given, dict) else {"penalty": given + replicate}
            if row["status"] == "ok":
                row |= {"cost": row["penalty"] / 100, "rpd": row["penalty"] / 10 - 100}
            rows.append(row)
        pd.DataFrame(rows, columns=[*LEADING_COLUMNS, *factors, *MEASURED_COLUMNS]).to_csv(
            tmp_path / "runs.csv", index=False
        )
        (tmp_path / "traces.csv").write_text("run,cpu_seconds,penalty\n")
        (tmp_path / "loads.csv").write_text("instance,arm,slot,exams\n")
        (tmp_path / "study.json").write_text(manifest.model_dump_json())
        analyse_study(tmp_path)
        return read_study(tmp_path)

    return make


def verdicts(study):
    name = study.manifest.study
    return [claim.judged({name: study})[0] for claim in CLAIMS if claim.study == name]


def texts(table):
    return [[f"*{cell.text}" if cell.bold else cell.text for cell in row] for row in table.cells]


YES, NO, OPEN = "reproduced", "not reproduced", "undecided"
AS_IN_THE_PAPER = {"PARHGA": 3010, "PRIHGA": 3000, "MULTLS": 3100}


@pytest.mark.parametrize(
    ("penalties", "options", "expected"),
    [
        (AS_IN_THE_PAPER, {}, [YES, YES, YES, YES]),
        ({"PARHGA": 3100, "PRIHGA": 3200, "MULTLS": 3000}, {}, [NO, NO, NO, NO]),
        (AS_IN_THE_PAPER, {"replicates": 3}, [OPEN, YES, OPEN, OPEN]),
        ({"PARHGA": 3000, "other": 1}, {}, [OPEN] * 4),
        (AS_IN_THE_PAPER, {"synthetic": True}, ["no verdict"] * 4),
    ],
)
def test_the_benchmarks_claims(planted, penalties, options, expected):
    study = planted("benchmark", list(penalties), lambda row: penalties[row["arm"]], **options)
    assert verdicts(study) == expected
    assert all(table(study).columns for table in TABLES.values())


def test_tables_3_to_6(planted):
    penalties = AS_IN_THE_PAPER | {"anneal": 2000}
    study = planted("benchmark", list(penalties), lambda row: penalties[row["arm"]])
    assert texts(TABLES["table4"](study))[1:] == [
        ["lse-f-91", "30.12", ">", "31.02", "<", "*30.02"],
        ["Sum", "60.24", "", "62.04", "", "*60.04"],
    ]
    table = TABLES["table5"](study)
    assert table.columns[4:] == ["anneal (not in the paper)", "Pillay 2010", "Côté 2004"]
    assert texts(table)[:2] == [
        ["yor-f-83", "30.10", "30.00", "31.00", "*20.00", "39.3", "36.4"],
        ["lse-f-91", "30.10", "30.00", "31.00", "20.00", "*10.9", "11.3"],
    ]


def test_clashing_runs_rank_last_and_their_mean_cannot_win(planted):
    def outcome(row):
        if row["arm"] == "PARHGA":
            return {"status": "clashes", "clashes": 2, "penalty": 5} if row["replicate"] else 1000
        return {"penalty": 2000, "cpu_model": f"CPU {row['replicate'] % 2}"}

    study = planted("benchmark", ["PARHGA", "PRIHGA"], outcome, replicates=8)
    assert texts(TABLES["table3"](study))[1:] == [
        ["lse-f-91", "10.00†", "<", "20.00"],
        ["Sum", "n/a", "", "40.00"],
    ]
    assert "14 ended with clashes" in study.findings.warnings[0]
    assert "mix CPU models (A; CPU 0; CPU 1)" in study.findings.warnings[-1]


@pytest.mark.parametrize(("more_feasible", "expected"), [(0, [YES, YES]), (30, [YES, NO])])
def test_the_heuristics_claims(planted, more_feasible, expected):
    def outcome(row):
        dist = row["arm"] == "SAT-DIST"
        return {
            "penalty": 2000 - 100 * dist + row["replicate"],
            "clash_free_children": row["replicate"] + more_feasible * dist,
        }

    study = planted("compare_heuristics", ["SAT-MIN", "SAT-DIST"], outcome, replicates=20)
    assert verdicts(study) == expected
    row = texts(TABLES["table2"](study))[0]
    assert (row[3][0], row[5:7]) == ("*", ["<0.001"] * 2)


@pytest.mark.parametrize(
    ("effects", "expected"),
    [
        ((500, 100, 0), [YES, YES, YES]),
        ((500, 0, 100), [YES, NO, YES]),
        ((-500, 0, 0), [NO, OPEN, OPEN]),
        ((0, 0, 0), [OPEN] * 3),
    ],
)
def test_the_calibrations_claims(planted, effects, expected):
    factors = {
        "local_search": ["vdls", "vdls+hhls"],
        "population": [20, 50],
        "sat_percent": [0, 50],
    }

    def outcome(row):
        raised = row["local_search"] == "vdls", row["sat_percent"] == 0, row["population"] == 50
        return 2000 + sum(effect * on for effect, on in zip(effects, raised, strict=True))

    assert verdicts(planted("calibrate_parhga", ["parhga"], outcome, factors)) == expected


def test_a_calibration_in_which_every_run_clashes_says_so(planted, tmp_path):
    outcome = {"status": "clashes", "clashes": 1, "penalty": 1, "generations": 2}
    study = planted("calibrate_prihga", ["prihga"], lambda _: outcome, {"population": [20, 50]})
    said = " ".join(study.findings.warnings)
    assert all(
        words in said
        for words in ("20 ended with clashes", "no variation", "fewer than 10 generations")
    )
    assert "population: 20" in (tmp_path / "settings.yaml").read_text()


@pytest.mark.parametrize(
    ("gain", "generations", "expected"), [(0, 100, YES), (1, 100, NO), (0, 2, OPEN)]
)
def test_the_pure_claim(planted, gain, generations, expected):
    outcome = {
        "penalty": 2000 - gain,
        "initial_penalty": 2000,
        "initial_clashes": 0,
        "generations": generations,
    }
    assert verdicts(planted("pure_ga", ["pure PARHGA", "pure PRIHGA"], lambda _: outcome)) == [
        expected
    ]


@pytest.mark.parametrize("number", [3, 4, 5, 6])
def test_the_printed_columns_add_up_to_the_printed_sums(number):
    table = printed_table(number)
    for index, total in enumerate(table.footer[0]):
        if index and total:
            assert sum(float(row[index]) for row in table.rows) == pytest.approx(
                float(total), abs=0.011
            )
