"""What stops a study before its first job, as the user's own command shows it."""

import socket

from project import Project, calibration


def test_a_script_with_windows_line_ends_is_named(tmp_path):
    study = calibration(algorithm="mine", fixed={}, factors={"x": [1, 2]}, budget={"seconds": 1})
    solver = {"command": ["./mine.sh", "{output}", "{x}"]}
    project = Project(tmp_path, solvers={"mine": solver}, studies={"tune": study})
    (tmp_path / "mine.sh").write_bytes(b"#!/bin/sh\r\ntrue\r\n")
    (tmp_path / "mine.sh").chmod(0o755)
    output = project.snakemake("tune", status=2)
    assert "first line ends in a carriage return" in output.splitlines()[-1]
    assert not list(tmp_path.glob("results/store/*/*"))


def test_a_download_that_fails_gives_one_message(tmp_path, monkeypatch):
    project = Project(tmp_path, studies={"tune": calibration(instances=["sta-f-83"])})
    monkeypatch.delenv("EXAMLAB_DATA", raising=False)
    monkeypatch.setenv("EXAMLAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("EXAMLAB_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        output = project.snakemake("tune", status=2)
    assert "no connection" in output.splitlines()[-1]
    assert (output.count("no connection"), output.count("Traceback")) == (1, 0)
