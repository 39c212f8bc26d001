"""The paper's experiments, and its tables and figures with the study from which each is drawn."""

STUDIES = (
    "calibrate_parhga",
    "calibrate_prihga",
    "compare_heuristics",
    "slot_loads",
    "benchmark",
    "pure_ga",
)

ITEMS = {
    "table1": "compare_heuristics",
    "table2": "compare_heuristics",
    "table3": "benchmark",
    "table4": "benchmark",
    "table5": "benchmark",
    "table6": "benchmark",
    "figure1": "calibrate_parhga",
    "figure2": "slot_loads",
    "figure3": "calibrate_parhga",
    "figure4": "calibrate_prihga",
    "figure5": "calibrate_prihga",
}


def items_of(*studies: str) -> list[str]:
    """The tables and figures that are drawn from these studies."""
    return [item for item, study in ITEMS.items() if study in studies]
