"""Measure the tuner. The peers' regrets are stored, and measured anew only on request."""

import argparse

from tabulate import tabulate

from benchmarks.tuning import honesty, overhead, picture, regrets
from examlab.machine import cpu_model
from examtt import __version__

PARTS = {
    "peers": "measure irace, Optuna and the one-step method; needs R's irace and optuna",
    "ours": "measure examlab's regrets",
    "report": "print the stored regrets, and draw docs/tuning.png",
    "claims": "count claims of a gain",
    "cost": "time the tuner",
}
TABLES = {"report": regrets.summary, "claims": honesty.claims, "cost": overhead.cost}


def main() -> None:
    """Parse the options and run the parts."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuning", description=__doc__)
    described = "; ".join(f"{name} ({job})" for name, job in PARTS.items())
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{described}. Default: no peers")
    parser.add_argument("--on", nargs="+", choices=regrets.PROBLEMS, default=regrets.PROBLEMS)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    print(f"examlab {__version__} on {cpu_model()}")
    entries = [entry for problem in options.on for entry in regrets.entries(problem)]
    for part in options.parts or [part for part in PARTS if part != "peers"]:
        if table := TABLES.get(part):
            print(f"\n## {part}: {table.__doc__}\n", flush=True)
            print(tabulate(list(table()), "keys", "pipe", disable_numparse=True), flush=True)
        else:
            regrets.measure(e for e in entries if (e[1] == "examlab") == (part == "ours"))
        if part == "report":
            picture.draw()


main()
