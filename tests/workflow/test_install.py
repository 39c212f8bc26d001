"""The installed product, far from the checkout. `make test-wheel` runs this."""

import os
import subprocess
import sys

import pytest
from project import without_root_powers

from examlab.layout import TEMPLATE

pytestmark = pytest.mark.wheel


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_read_only_install_runs_the_demo_calibration(source, tmp_path):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "EXAMLAB_DATA")}
    environment["EXAMLAB_CACHE"] = str(tmp_path / "cache")

    def run(*command, cwd=tmp_path):
        subprocess.run(list(map(str, command)), cwd=cwd, env=environment, check=True)

    tools, requirement = tmp_path / "venv/bin", f"git+{TEMPLATE.as_uri()}"
    run(sys.executable, "-m", "venv", tools.parent)
    if source == "wheel":
        run(tools / "pip", "wheel", "--quiet", "--no-deps", TEMPLATE)
        (requirement,) = tmp_path.glob("examlab-*.whl")
    run(tools / "pip", "install", "--quiet", "-c", TEMPLATE / "constraints.txt", requirement)
    run("chmod", "-R", "a-w", tools.parent)
    try:
        run(*without_root_powers(), tools / "examlab", "init", "my project")
        run(
            *(*without_root_powers(), tools / "snakemake", "--cores", 2, "calibrate_parhga"),
            *("--configfile", "config/demo.yaml", "--config", "budget_scale=0.05"),
            cwd=tmp_path / "my project",
        )
    finally:
        run("chmod", "-R", "u+w", tools.parent)
        run("rm", "-r", tools.parent)
    runs = tmp_path / "my project/results/demo/calibrate_parhga/runs.csv"
    assert len(runs.read_text().splitlines()) == 1 + 192
    assert (tmp_path / "my project/reports/demo/figures/figure3.pdf").exists()
