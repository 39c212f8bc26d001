"""The paper's own results, as printed. Its slips are listed in docs/algorithms.md."""

import csv
from pathlib import Path

from examlab.findings.drawing.table import Table

CITATION = (
    "A. Aslan, Some Experiences with Hybrid Genetic Algorithms in Solving the Uncapacitated "
    "Examination Timetabling Problem"
)

# By calibration, the paper's steps: factor, level and, where it gives one, F.
STEPS: dict[str, list[tuple[str, str, float | None]]] = {
    "calibrate_parhga": [
        ("local_search", "vdls+hhls", 2747.03),
        ("sat_percent", "50 or more", 6.014),
        ("population", "20", None),
        ("heuristic", "sat-dist", None),
        ("heuristic_percent", "50", None),
    ],
    "calibrate_prihga": [
        ("population", "100", 25.66),
        ("sat_percent", "0", 10.98),
        ("elite_probability", "0.6", 10.36),
        ("selection_percent", "10", 11.10),
    ],
}

# The levels that "50 or more" stands for.
SPANS = {"50 or more": ("50", "75")}

CALIBRATION_EFFORT = {
    "calibrate_parhga": "Per cell and instance: 1 run of 2 h.",
    "calibrate_prihga": "It gives neither the number of runs nor their length.",
}

GENERATIONS_RATIO = 30, 40
"""How many times more generations PARHGA makes with VDLS alone than with HHLS too."""

PAPER_ARMS = ("PARHGA", "PRIHGA", "MULTLS")

LITERATURE = {
    5: "Pillay and Banzhaf (2010); Côté, Wong and Sabourin (2004)",
    6: "Carter, Laporte and Lee (1996); Caramia, Dell'Olmo and Italiano (2008); Burke and Bykov "
    "(2008); Demeester et al. (2012); Alzaqebah and Abdullah (2015); Leite et al. (2018)",
}

_BENCHMARK = "PARHGA and MULTLS: 20 runs of 5 h; PRIHGA: 10 runs of 3 days; C++ on 2.5 GHz Xeons."
_CAPTIONS = {
    1: "Its pur-s-93 has 43 slots, where the literature has 42.",
    2: "50 runs of 100 samples.",
    3: f"Mean costs. {_BENCHMARK} The mark on kfu-s-93 disagrees with the means.",
    4: f"Mean costs. {_BENCHMARK}",
    5: f"Best costs. {_BENCHMARK} Its MULTLS column nearly repeats the means of Table 4.",
    6: "Best costs of other authors, each with a budget of their own.",
}


def printed_table(number: int) -> Table:
    """One of the paper's six tables."""
    text = (Path(__file__).parent / f"data/table{number}.csv").read_text(encoding="utf-8")
    columns, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    body, sums = ([row for row in rows if (row[0] == "Sum") == is_sum] for is_sum in (False, True))
    return Table(
        f"Table {number} as printed in the paper. {_CAPTIONS[number]}", columns, body, sums
    )
