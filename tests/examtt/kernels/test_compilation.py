"""The compile cache, and the kernels with the compiler off."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import examtt
from examtt.algorithms.registry import ALGORITHMS
from examtt.kernels.warm import warm_up
from examtt.solving import solve
from examtt.synthetic import generate_instance

# The real warm-up, cut down to one small kernel whose callee is in another file.
FIRST_SLOT = """
from examtt.instance import Instance
from examtt.kernels import warm
from examtt.kernels.graph import Graph
from examtt.kernels.rng import new_rng
from examtt.kernels.sat import scatter
import numpy as np
empty = np.zeros(0, np.uint32)
graph, timetable = Graph(1, 400, 1, empty, empty, empty), np.full(1, -1, np.int32)
warm._call_every_kernel = lambda: scatter(graph, new_rng(1), timetable)
warm.warm_up()
print(timetable[0], sum(scatter.stats.cache_misses.values()))
"""


@pytest.fixture
def start(tmp_path):
    """Starts a process on a copy of the package, with a cache of its own."""
    shutil.copytree(Path(examtt.__file__).parent, tmp_path / "examtt")

    def start(cache=tmp_path / "cache"):
        return subprocess.Popen(
            [sys.executable, "-c", FIRST_SLOT],
            cwd=tmp_path,
            env=os.environ | {"EXAMLAB_CACHE": str(cache)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


def test_of_many_cold_starts_one_compiles_and_an_edited_callee_is_compiled_anew(start, tmp_path):
    said = [process.communicate() for process in [start() for _ in range(5)]]
    slots, compiled = zip(*(out.split() for out, _ in said), strict=True)
    assert len(set(slots)) == 1
    assert sorted(compiled) == ["0", "0", "0", "0", "1"]
    assert any("Compiling" in error for _, error in said)
    assert start().communicate() == (f"{slots[0]} 0\n", "")

    source = tmp_path / "examtt/kernels/rng.py"
    before = source.stat()
    source.write_text(source.read_text().replace("0x9E3779B97F4A7C15", "0x1E37"))
    os.utime(source, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert start().communicate()[0].split()[0] != slots[0]


def test_an_unwritable_cache_only_costs_time(start, tmp_path):
    (tmp_path / "file").touch()
    out, error = start(cache=tmp_path / "file").communicate()
    assert out.split()[1] == "1"
    assert "EXAMLAB_CACHE" in error


def test_no_search_compiles_or_loads_a_kernel_on_its_budget():
    def signatures():
        modules = [m for name, m in sys.modules.items() if name.startswith("examtt.kernels.")]
        found = (each for module in modules for each in vars(module).values())
        return {
            f: len(f.signatures) for f in found if isinstance(f, numba.core.dispatcher.Dispatcher)
        }

    warm_up()
    before, instance = signatures(), generate_instance(40, 200, 12, seed=1)
    for name in ALGORITHMS:
        solve(instance, name, generations=2)
    solve(instance, "prihga", {"population": 4, "sat_percent": 50}, generations=1)
    assert signatures() == before


def test_the_kernels_pass_their_tests_as_plain_python():
    """There numpy checks every index, which compiled code does not."""
    tests = [Path(__file__).with_name(f"test_{name}.py") for name in ("moves", "construction")]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", *tests],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:]
