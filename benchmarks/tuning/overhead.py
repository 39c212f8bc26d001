"""What the tuner's own work takes. As a program, it does one study and prints its regret."""

import sys

from benchmarks.common import Rows, measured
from benchmarks.tuning.landscapes import LANDSCAPES
from examlab.tuner.function import tune

CASES = (("smooth", 300), ("failing", 300), ("failing", 10_000), ("100 scales", 10_000))


def cost() -> Rows:
    """one study of 7 factors in a new process, with its imports and its objective"""
    for name, runs in CASES:
        usage = measured(__name__, name, runs)
        yield {
            "landscape": name,
            "runs": f"{runs:,}",
            "CPU s": f"{usage.cpu:.1f}",
            "MB": f"{usage.megabytes:.0f}",
            "regret": usage.output.strip(),
        }


if __name__ == "__main__":
    problem = LANDSCAPES[sys.argv[1]](0)
    result = tune(problem.run, problem.factors, problem.instances, int(sys.argv[2]))
    print(f"{problem.regret(result.chosen):.3f}")
