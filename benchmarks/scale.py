"""Instances of up to ten times the size of pur-s-93."""

import json
import tempfile
import time
from argparse import Namespace
from pathlib import Path

from benchmarks.common import Rows, measured
from examtt import generate_instance, read_instance, solve
from examtt.formats.toronto import write_toronto
from examtt.instance import conflicting_pairs

_SLOTS = 42


def growth(options: Namespace) -> Rows:
    """CPU seconds by size. anneal has 1 s for each 2,400 exams, in a process of its own"""
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 3, 10):
            path = Path(folder, "large.stu")
            write_toronto(
                path, generate_instance(2400 * times, 30_000 * times, _SLOTS, options.seed)
            )
            before = time.thread_time()
            instance = read_instance(path, _SLOTS)
            reading = time.thread_time() - before
            built, searched = (
                solve(instance, "multls", {"local_search": method}, generations=1)
                for method in ("none", "vdls+hhls")
            )
            usage = measured(
                "examlab", "solve", path, "--slots", _SLOTS, "--seconds", times, "--json"
            )
            annealed = json.loads(usage.output)
            yield {
                "exams": f"{instance.exams:,}",
                "enrolments": f"{instance.enrolments:,}",
                "conflicts": f"{len(conflicting_pairs(instance)):,}",
                "read": f"{reading:.2f}",
                "SAT-MIN": f"{built.cpu_seconds:.3f}",
                "with VDLS, HHLS": f"{searched.cpu_seconds:.3f}",
                "its cost": f"{searched.cost:.2f}",
                "anneal": f"{annealed['cpu_seconds']:.2f}",
                "anneal's cost": f"{annealed['cost']:.2f}",
                "peak MB": f"{usage.megabytes:.0f}",
            }
