"""How good a timetable a budget buys."""

import statistics
from argparse import Namespace

from benchmarks.common import SAMPLE, Rows, gap, toronto
from examtt import read_instance, solve
from examtt.known import TORONTO


def curve(options: Namespace) -> Rows:
    """percent above the best known penalty, by budget in CPU seconds; one run each"""
    for name in SAMPLE:
        instance, row = toronto(name), dict[str, object](instance=name)
        for algorithm in ("parhga", "anneal"):
            for seconds in (0.1, 1, 5):
                result = solve(instance, algorithm, seconds=seconds, seed=options.seed)
                row[f"{algorithm} {seconds} s"] = f"{gap(instance, result):.1f}"
        yield row


def anneal(options: Namespace) -> Rows:
    """one run on each instance, and its percent above the best known penalty"""
    gaps = []
    for instance in (*map(toronto, TORONTO), *map(read_instance, options.also)):
        result = solve(instance, seconds=options.seconds, seed=options.seed)
        gaps.append(gap(instance, result))
        yield {
            "instance": instance.name,
            "penalty": result.penalty,
            "cost": f"{result.cost:.3f}",
            "gap (%)": f"{gaps[-1]:.2f}",
            "CPU s": f"{result.cpu_seconds:.2f}",
        }
        if len(gaps) == len(TORONTO):
            yield {"instance": "Toronto mean", "gap (%)": f"{statistics.mean(gaps):.2f}"}


def hybrids(options: Namespace) -> Rows:
    """percent above the best known at 8 CPU seconds; the mean, least and most of 3 runs"""
    annealed: dict[str, object] = {"local_search": "vdls+anneal"}
    variants = {
        "PARHGA, annealing": ("parhga", annealed),
        "PRIHGA of 20, annealing": ("prihga", annealed | {"population": 20}),
        "MULTLS, annealing": ("multls", annealed),
        "anneal alone": ("anneal", {}),
    }
    for name in ("yor-f-83", "car-s-91"):
        instance, row = toronto(name), dict[str, object](instance=name)
        for label, (algorithm, settings) in variants.items():
            gaps = [
                gap(instance, solve(instance, algorithm, settings, seconds=8, seed=seed))
                for seed in range(options.seed, options.seed + 3)
            ]
            row[label] = f"{statistics.mean(gaps):.1f} ({min(gaps):.1f} to {max(gaps):.1f})"
        yield row
