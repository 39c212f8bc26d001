"""The command-line contract."""

import json
import os
import pty
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from examlab.cli.main import COMMANDS, main

HEAVY = {"pandas", "sklearn", "statsmodels", "matplotlib"}


@pytest.fixture
def examlab(tmp_path, monkeypatch, capsys):
    """Runs a command, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    Path("x.csv").write_text("student,exam\na,Art\na,$x$\nb,$x$\nb,007\nc,007\nc,Art\nd,Law\n")

    def run(line, *more):
        status = main([*line.split(), *more])
        out, error = capsys.readouterr()
        return status, json.loads(out) if "--json" in line and out else out, error

    return run


def test_info_needs_no_slots(examlab):
    status, facts, _ = examlab("info x.csv --json")
    assert status == 0
    assert [facts[key] for key in ("exams", "students", "enrolments", "slots", "density")] == [
        4,
        4,
        7,
        None,
        0.5,
    ]
    assert "at least 3 are needed" in examlab("info x.csv --slots 2")[1]


@pytest.mark.parametrize("output", ["t.sol", "t.csv", "deep/t.xlsx"])
def test_check_confirms_what_solve_wrote(examlab, output):
    status, solved, _ = examlab(f"solve x.csv --slots 3 --generations 3 --json --output {output}")
    assert (status, solved["penalty"], solved["cost"], solved["generations"]) == (0, 40, 10, 3)
    assert examlab(f"check x.csv {output} --slots 3 --json")[1].items() < solved.items()
    status, text, _ = examlab(f"check x.csv {output} --slots 3")
    assert "2 of 4 students (50.0%) sit exams in adjacent slots" in text


def test_too_few_slots_give_the_least_clashing_timetable_and_the_proof(examlab):
    status, text, _ = examlab("solve x.csv --slots 2 --generations 3 --output t.sol --plot p.png")
    assert status == 1
    assert text.count("Clash in slot") == 1
    assert "least-clashing" in text
    assert "share a student: 007, $x$, Art." in text
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert examlab("check x.csv t.sol --slots 2 --json")[1]["clashes"] == 1


def test_solve_takes_a_calibrations_settings(examlab):
    Path("s.yaml").write_text("algorithm: parhga\nparameters: {population: 1}\n")
    line = "solve x.csv --slots 3 --generations 1 --settings s.yaml"
    assert "population" in examlab(line)[2]
    assert examlab(f"{line} --set population=2")[0] == 0
    assert "settings of parhga" in examlab(f"{line} --algorithm anneal")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info gone.stu", "gone.stu: cannot be read"),
        ("solve x.csv", "--slots"),
        ("solve x.csv --slots 3 --seconds 999 --output t.txt", ".sol, .csv or .xlsx"),
        ("solve x.csv --slots 3 --seconds 999 --output x.csv/t.sol", "cannot be written"),
        ("solve x.csv --slots 3 --seconds 999 --output x.csv", "is the instance"),
        ("check x.csv x.csv --slots 3", "unknown exam"),
        ("analyse x.csv --response exam --factors student --output o", "line 2: exam: 'Art'"),
        ("analyse x.csv --response cost --factors student --output o", "no column 'cost'"),
        ("analyse o/steps.csv --response a --factors b --output o", "would be overwritten"),
        ("plan nothing", "no target 'nothing'"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(examlab, line, message):
    status, out, error = examlab(line)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_init_overwrites_nothing(examlab):
    assert examlab("init p")[0] == 0
    Path("p/Snakefile").unlink()
    assert examlab("init p")[0] == 2
    assert not Path("p/Snakefile").exists()


def test_analyse_takes_an_unbalanced_spreadsheet_export_with_awkward_names(examlab):
    rows = [
        "=1+1;0,5;10,5",
        "=1+1;0,5;11",
        "=1+1;2;12",
        "$x$;0,5;3",
        "$x$;2;4,5",
        "$x$;2;4",
        "$x$;2;5",
    ]
    text = "My results\n\n CLASS ;50%_A&B <b>;Total cost\n" + "\n".join(rows)
    Path("r.csv").write_bytes(text.encode("utf-16"))
    options = "--response", "total cost", "--factors", "class,50%_A&B <b>"
    status, result, error = examlab("analyse r.csv --output o --json --maximise", *options)
    assert status == 0
    assert [(s["factor"], s["level"], s["n"]) for s in result["steps"]] == [
        ("class", "=1+1", 7),
        ("50%_A&B <b>", "2", 3),
    ]
    assert "unbalanced" in error
    assert r"50\%\_A\&B $<$b$>$" in Path("o/steps.tex").read_text()
    assert r"50%\_A\&B \<b\>" in Path("o/steps.md").read_text()
    assert ",'=1+1," in Path("o/steps.csv").read_text()
    assert "<b>" not in Path("o/index.html").read_text()


def imported(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_help_loads_no_numerical_library():
    code = "".join(f"import examlab.cli.{name}\n" for name in COMMANDS)
    assert not imported(code) & {"numpy", "numba", "pydantic", *HEAVY}


def test_a_solver_job_loads_no_analysis_and_the_snakefile_no_compiler():
    assert not imported("import examlab.experiments.jobs.solver_job, examlab.cli.step") & HEAVY
    assert not imported("import examlab.pipeline.snakefile") & {"numba", *HEAVY}


def test_a_terminal_shows_a_bar_and_ctrl_c_keeps_the_best(examlab):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    line = "-m examlab solve x.csv --slots 3 --seconds 600 --workers 2 --output t.sol --json"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        stdout=subprocess.PIPE,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"best cost" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    os.close(ours)
    assert (process.returncode, result["penalty"]) == (0, 40)
    assert examlab("check x.csv t.sol --slots 3 --json")[1]["penalty"] == 40
