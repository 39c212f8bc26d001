"""An external solver in plain Python: the best of some randomised greedy timetables.

examlab needs only two things of a solver, in any language: that it reads a file with one line of
exams per student, and that it writes lines of ``exam slot``, with slots from 0.
"""

import argparse
import itertools
import random
import time
from collections import Counter, defaultdict
from pathlib import Path

PRICE_BY_DISTANCE = {0: 10**9, 1: 16, 2: 8, 3: 4, 4: 2, 5: 1}


def read_conflicts(path: Path) -> dict[str, Counter[str]]:
    """For each exam, how many students it shares with each other exam."""
    shared: dict[str, Counter[str]] = defaultdict(Counter)
    for line in path.with_suffix(".crs").read_text().splitlines():
        shared[line.split()[0]] = Counter()
    for line in path.read_text().splitlines():
        for exam, other in itertools.permutations(line.split(), 2):
            shared[exam][other] += 1
    return shared


def build(
    shared: dict[str, Counter[str]], slots: int, order: list[str]
) -> tuple[int, dict[str, int]]:
    """Put each exam in turn in its cheapest slot. Returns the cost and the timetable."""
    total, timetable = 0, dict[str, int]()
    for exam in order:
        placed = [(timetable[other], n) for other, n in shared[exam].items() if other in timetable]
        price, timetable[exam] = min(
            (sum(n * PRICE_BY_DISTANCE.get(abs(slot - t), 0) for t, n in placed), slot)
            for slot in range(slots)
        )
        total += price
    return total, timetable


def main() -> None:
    """Build timetables until the time is up, and write the best."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("slots", type=int)
    parser.add_argument("output", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--rank", choices=["conflicts", "students"], default="conflicts")
    parser.add_argument("--noise", type=float, default=0.2)
    options = parser.parse_args()

    shared, rng = read_conflicts(options.instance), random.Random(options.seed)
    size = len if options.rank == "conflicts" else Counter.total
    best = None
    while best is None or time.process_time() < options.seconds:
        order = sorted(shared, key=lambda exam: -size(shared[exam]) * rng.gauss(1, options.noise))
        built = build(shared, options.slots, order)
        if best is None or built[0] < best[0]:
            best = built
    options.output.write_text("".join(f"{exam} {slot}\n" for exam, slot in best[1].items()))


if __name__ == "__main__":
    main()
