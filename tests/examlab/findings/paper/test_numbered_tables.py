"""The paper's tables, on runs whose outcome is planted."""

import pytest
from planted import plant, texts

from examlab.findings.paper.numbered_tables import TABLES
from examlab.findings.paper.printed import printed_table


def test_table_2(tmp_path):
    def outcome(row):
        return 2000 - 100 * (row["arm"] == "SAT-DIST")

    study = plant(tmp_path, "compare_heuristics", ["SAT-MIN", "SAT-DIST"], outcome, replicates=20)
    row = texts(TABLES["table2"](study))[0]
    assert (row[3][0], row[5:]) == ("*", ["<0.001"] * 2 + ["1.000"] * 2)


def test_tables_3_to_6(tmp_path):
    penalties = {"PARHGA": 3010, "PRIHGA": 3000, "MULTLS": 3100, "anneal": 2000}
    study = plant(tmp_path, "benchmark", list(penalties), lambda row: penalties[row["arm"]])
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


def test_clashing_runs_rank_last_and_their_mean_cannot_win(tmp_path):
    def outcome(row):
        if row["arm"] == "PARHGA":
            return {"status": "clashes", "clashes": 2, "penalty": 5} if row["replicate"] else 1000
        return {"penalty": 2000, "cpu_model": f"CPU {row['replicate'] % 2}"}

    study = plant(tmp_path, "benchmark", ["PARHGA", "PRIHGA"], outcome, replicates=8)
    assert texts(TABLES["table3"](study))[1:] == [
        ["lse-f-91", "10.00†", "<", "20.00"],
        ["Sum", "n/a", "", "40.00"],
    ]
    assert "14 ended with clashes" in study.findings.warnings[0]
    assert "mix CPU models (A; CPU 0; CPU 1)" in study.findings.warnings[-1]


@pytest.mark.parametrize("number", [3, 4, 5, 6])
def test_the_printed_columns_add_up_to_the_printed_sums(number):
    table = printed_table(number)
    for index, total in enumerate(table.footer[0]):
        if index and total:
            assert sum(float(row[index]) for row in table.rows) == pytest.approx(
                float(total), abs=0.011
            )
