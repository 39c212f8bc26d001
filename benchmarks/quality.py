"""How good a timetable a budget buys."""

import statistics
from argparse import Namespace
from collections.abc import Collection

from benchmarks.common import SAMPLE, Rows, gap, mean_and_error, seeds, toronto
from examtt import Result, read_instance, solve, write_timetable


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
    """percent above the best known penalty, over --runs runs of --seconds on each instance"""
    groups = {"Toronto": map(toronto, options.toronto), "other": map(read_instance, options.also)}
    for group, instances in groups.items():
        table = []
        for instance in instances:
            runs = {
                seed: solve(instance, seconds=options.seconds, seed=seed, workers=options.workers)
                for seed in seeds(options)
            }
            table.append([gap(instance, result) for result in runs.values()])
            yield {
                "instance": instance.name,
                "best run": min(result.penalty for result in runs.values()),
                "its gap": f"{min(table[-1]):.2f}",
                "mean gap": f"{statistics.mean(table[-1]):.2f}",
                "worst gap": f"{max(table[-1]):.2f}",
                "generations/s": _speed(runs.values()),
            }
            for seed, result in runs.items():
                if options.keep and gap(instance, result) < 0:
                    options.keep.mkdir(parents=True, exist_ok=True)
                    name = f"{instance.name}.{result.penalty}.seed-{seed}.sol"
                    write_timetable(options.keep / name, instance, result.timetable)
        if table:
            yield {"instance": f"{group} mean", "mean gap": mean_and_error(table)}


def _speed(results: Collection[Result]) -> str:
    """What a CPU second bought. On a shared machine it varies, and the gaps with it."""
    return f"{sum(r.generations for r in results) / sum(r.cpu_seconds for r in results):.0f}"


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
