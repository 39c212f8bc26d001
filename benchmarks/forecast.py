"""How well the time of a budget in generations is foreseen."""

from argparse import Namespace

from benchmarks.common import SAMPLE, Rows, toronto
from examtt import read_instance, solve
from examtt.algorithms.registry import ALGORITHMS

_SECONDS = 0.4  # that a run's generations are foreseen to take


def generations(options: Namespace) -> Rows:
    """the CPU time of a budget in generations, as a multiple of its forecast"""
    searches = "none", "vdls", "vdls+hhls", "vdls+anneal"
    variants: dict[str, tuple[str, dict[str, object]]] = {
        "anneal": ("anneal", {}),
        **{f"multls {each}": ("multls", {"local_search": each}) for each in searches},
        "multls to a stall": ("multls", {"hhls_iterations": 10**9, "hhls_stall": 1000}),
        "parhga": ("parhga", {}),
        "parhga vdls": ("parhga", {"local_search": "vdls"}),
        "prihga": ("prihga", {"population": 20}),
        "prihga none": ("prihga", {"population": 20, "local_search": "none"}),
    }
    for instance in (*map(toronto, SAMPLE), *map(read_instance, options.also)):
        row = dict[str, object](instance=instance.name)
        for label, (algorithm, settings) in variants.items():
            parameters = ALGORITHMS[algorithm].parameters(settings)
            each = parameters.generation_seconds(instance.exams, instance.density)
            count = max(1, round(_SECONDS / each))
            result = solve(instance, algorithm, settings, generations=count, seed=options.seed)
            row[label] = f"{result.cpu_seconds / (count * each):.2f}"
        yield row
