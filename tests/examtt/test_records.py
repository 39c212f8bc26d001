"""The timetables that are kept because they are below the records of 2021-22."""

import csv
from pathlib import Path

import pytest

from examtt import check, read_instance, read_timetable
from examtt.known import lookup

FOLDER = Path(__file__).parents[2] / "results/records"
ROWS = list(csv.DictReader((FOLDER / "records.csv").read_text().splitlines()))


def test_the_list_names_every_timetable():
    assert sorted(row["instance"] for row in ROWS) == sorted(p.stem for p in FOLDER.glob("*.sol"))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["instance"])
def test_the_checker_finds_the_listed_penalty_below_the_record(row, shared_data):
    name = row["instance"]
    paths = shared_data / f"toronto/{name}.stu", shared_data / f"udine/{name}.in"
    instance = read_instance(next(path for path in paths if path.exists()))
    score = check(instance, read_timetable(FOLDER / f"{name}.sol", instance))
    assert (score.clashes, score.penalty) == (0, int(row["penalty"]))
    assert score.penalty < int(row["record"]) == lookup(instance).best_known_penalty
