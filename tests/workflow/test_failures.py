"""A failure is on the terminal with its cause, and the same command goes on once it is mended."""

import json

import pytest
import yaml
from project import Project

TIMETABLE = r'printf "1 0\n2 2\n3 4\n" > "$1"'
SETTINGS = "results/mini/tune/settings.yaml"
RUNS = "results/mini/tune/runs.csv"


@pytest.fixture
def project(tmp_path):
    study = {"algorithm": "mine", "factors": {"x": [1, 2]}, "instances": ["path"]}
    project = Project(
        tmp_path,
        instances={"path": {"path": "path.stu", "slots": 5}},
        solvers={"mine": {"command": ["./mine.sh", "{output}", "{x}"]}},
        studies={"tune": study | {"replicates": 30, "budget": {"seconds": 1}}},
        job_seconds=3,
    )
    (tmp_path / "path.stu").write_text("1 2\n2 3\n")
    project.script("mine.sh", 'echo "$2" >> calls; exec ./engine.sh "$@"')
    return project


def calls(project):
    return len((project.folder / "calls").read_text().split())


def test_a_solver_that_never_works_stops_its_study_early(project):
    output = project.snakemake("tune", "--retries", 10, status=1)
    assert "./engine.sh: not found" in output
    assert "./mine.sh /" in output
    assert output.count("mine failed in its first 10 runs") == 1
    assert "Traceback" not in output
    assert 10 <= calls(project) < 20
    assert not (project.folder / SETTINGS).exists()

    project.script("engine.sh", TIMETABLE)
    project.configure(job_seconds=30)
    project.snakemake(RUNS)
    assert [row["status"] for row in project.runs()] == ["ok"] * 60


def test_arms_that_share_their_runs_are_stopped_and_set_aside_once(project):
    arms = {label: {"algorithm": "mine", "fixed": {"x": 1}} for label in "AB"}
    twins = {"arms": arms, "instances": ["path"], "replicates": 2, "budget": {"seconds": 1}}
    project.configure(studies={"tune": twins})
    output = project.snakemake(RUNS, status=1)
    assert ("first 2 runs" in output, "Traceback" in output) == (True, False)
    assert len(list(project.folder.glob("results/store/failed/*"))) == 2


def test_scattered_failures_are_data_until_they_are_tried_again(project):
    project.configure(job_seconds=30)
    project.script("engine.sh", f'[ "$2" = 1 ] || exit 3; {TIMETABLE}')
    project.snakemake(RUNS)
    assert {(row["x"], row["status"]) for row in project.runs()} == {("1", "ok"), ("2", "failed")}

    project.script("engine.sh", TIMETABLE)
    assert json.loads(project.examlab("plan", "tune", "--json"))["to_do"] == 0
    assert "30 failed runs" in project.examlab("retry", "tune")
    project.snakemake(RUNS)
    assert ({row["status"] for row in project.runs()}, calls(project)) == ({"ok"}, 90)
    assert len(list(project.folder.glob("results/store/failed/*"))) == 30


def test_a_study_without_a_usable_run_fails_and_says_why(project):
    project.configure(job_seconds=60)
    project.script("engine.sh", r'printf "1 0\n2 0\n3 0\n" > "$1"')
    output = project.snakemake("tune", status=1)
    assert "tune has no usable run" in output
    assert "It ended with 2 clashes" in output
    assert not (project.folder / SETTINGS).exists()


def test_names_that_look_like_missing_values_stay_text(project):
    project.script(
        "engine.sh", rf'[ "$2" = null ] && {TIMETABLE} || printf "1 0\n2 1\n3 2\n" >"$1"'
    )
    (project.folder / "other.stu").write_text("1 2\n2 3\n2 3\n")
    (project.folder / "names.yaml").write_text(
        """
        instances: {null: {path: path.stu, slots: 5}, NA: {path: other.stu, slots: 5}}
        studies:
          tune: {factors: {x: [None, NA, null, nan]}, instances: [null, NA], replicates: 2}
          duel:
            arms:
              null: {algorithm: mine, settings_from: tune}
              nan: {algorithm: mine, fixed: {x: None}}
            instances: [null, NA]
            budget: {seconds: 1}
        """
    )
    project.snakemake("duel", "--configfile", "names.yaml", "--config", "job_seconds=30")
    assert yaml.safe_load((project.folder / SETTINGS).read_text())["parameters"] == {"x": "null"}
    reports = project.folder / "reports/mini/studies"
    means = (reports / "duel/means.csv").read_text().splitlines()
    assert {"null", "nan"} < set(means[0].split(","))
    assert [line.split(",")[0] for line in means[1:3]] == ["null", "NA"]
    assert ">null<" in (reports / "tune/index.html").read_text()
    analysis = json.loads((project.folder / "results/mini/tune/analysis.json").read_text())
    assert analysis["calibration"]["levels"] == {"x": ["None", "NA", "null", "nan"]}
