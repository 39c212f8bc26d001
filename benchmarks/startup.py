"""What a command costs besides its search."""

import json
import statistics
import tempfile
from argparse import Namespace

from benchmarks.common import Rows, Usage, measured, toronto_path

_BUDGET = 1
_RUNS = 7


def warm(_: Namespace) -> Rows:
    """examlab solve --seconds 1: median wall seconds of 7, and the worst overrun in CPU seconds"""
    measured("examlab", "step", "compile")
    for name in ("yor-f-83", "pur-s-93"):
        for algorithm in ("anneal", "parhga"):
            line = "solve", toronto_path(name), "--algorithm", algorithm, "--seconds", _BUDGET
            starts = [measured("benchmarks.until_search", *line) for _ in range(_RUNS)]
            runs = [measured("examlab", *line, "--json") for _ in range(_RUNS)]
            searched = max(json.loads(run.output)["cpu_seconds"] for run in runs)
            yield {
                "command": f"{algorithm} on {name}",
                "until it searches": _median_wall(starts),
                "in all": _median_wall(runs),
                "overrun": f"{searched - _BUDGET:.3f}",
                "peak MB": f"{max(run.megabytes for run in runs):.0f}",
            }
    helps = [measured("examlab", "solve", "--help") for _ in range(_RUNS)]
    yield {"command": "--help", "in all": _median_wall(helps)}


def _median_wall(runs: list[Usage]) -> str:
    return f"{statistics.median(run.wall for run in runs):.2f}"


def cold(_: Namespace) -> Rows:
    """compiling every kernel into an empty cache"""
    with tempfile.TemporaryDirectory() as cache:
        usage = measured("examlab", "step", "compile", environment={"EXAMLAB_CACHE": cache})
    yield {
        "wall s": f"{usage.wall:.0f}",
        "CPU s": f"{usage.cpu:.0f}",
        "peak MB": f"{usage.megabytes:.0f}",
    }
