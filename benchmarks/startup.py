"""What a command costs besides its search."""

import json
import statistics
import tempfile
from argparse import Namespace

from benchmarks.common import Rows, measured, toronto_path

_BUDGET = 1
_RUNS = 3


def warm(_: Namespace) -> Rows:
    """examlab solve --seconds 1: the median time outside the search, and the worst of 3 overruns"""
    measured("examlab", "step", "compile")
    for name in ("yor-f-83", "pur-s-93"):
        for algorithm in ("anneal", "parhga", "prihga"):
            options = "--algorithm", algorithm, "--seconds", _BUDGET, "--json"
            runs = [
                measured("examlab", "solve", toronto_path(name), *options) for _ in range(_RUNS)
            ]
            searched = [json.loads(run.output)["cpu_seconds"] for run in runs]
            outside = [run.wall - search for run, search in zip(runs, searched, strict=True)]
            yield {
                "command": f"{algorithm} on {name}",
                "start and end (wall s)": f"{statistics.median(outside):.2f}",
                "overrun (s)": f"{max(searched) - _BUDGET:.3f}",
                "peak MB": f"{max(run.megabytes for run in runs):.0f}",
            }
    help_wall = statistics.median(measured("examlab", "solve", "--help").wall for _ in range(_RUNS))
    yield {"command": "--help", "start and end (wall s)": f"{help_wall:.2f}"}


def cold(_: Namespace) -> Rows:
    """compiling every kernel into an empty cache"""
    with tempfile.TemporaryDirectory() as cache:
        usage = measured("examlab", "step", "compile", environment={"EXAMLAB_CACHE": cache})
    yield {
        "wall s": f"{usage.wall:.0f}",
        "CPU s": f"{usage.cpu:.0f}",
        "peak MB": f"{usage.megabytes:.0f}",
    }
