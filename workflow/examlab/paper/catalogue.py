"""The paper's tables and figures, with the studies from which each is drawn."""

ITEMS: dict[str, tuple[str, ...]] = {
    "table1": ("compare_heuristics",),
    "table2": ("compare_heuristics",),
    "table3": ("benchmark",),
    "table4": ("benchmark",),
    "table5": ("benchmark",),
    "table6": ("benchmark",),
    "figure1": ("calibrate_parhga",),
    "figure2": ("slot_loads",),
    "figure3": ("calibrate_parhga",),
    "figure4": ("calibrate_prihga",),
    "figure5": ("calibrate_prihga",),
}
