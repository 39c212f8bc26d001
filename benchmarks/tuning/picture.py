"""docs/tuning.png: the stored regrets, tuner beside tuner."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.tuning.measure import GRIDS
from benchmarks.tuning.regrets import PROBLEMS, standings
from examlab.findings.drawing.style import COLOURS, styled

PICTURE = Path(__file__).parents[2] / "docs/tuning.png"
_COLUMNS = 4
_LOOKS = {"examlab": COLOURS[0], "irace": COLOURS[1], "Optuna": COLOURS[2], "one-step": COLOURS[7]}


@styled
def draw() -> None:
    """A panel for each problem, with a bar for each tuner and budget."""
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    grid = figure.add_gridspec(3, _COLUMNS)
    places = [*range(len(GRIDS)), *range(_COLUMNS, _COLUMNS + len(PROBLEMS) - len(GRIDS))]
    for problem, place in zip(PROBLEMS, places, strict=True):
        panel = figure.add_subplot(grid[divmod(place, _COLUMNS)])
        bars = sorted(standings(problem).items(), key=lambda bar: list(_LOOKS).index(bar[0][0]))
        for row, ((tuner, _), found) in enumerate(bars):
            mean, error = found or (0, 0)
            panel.barh(row, mean, 0.7, xerr=error, color=_LOOKS[tuner], error_kw={"linewidth": 0.8})
            panel.text(mean + error, row, f" {mean:.2f}" if found else " refuses", va="center")
        panel.set_yticks(range(len(bars)), [f"{tuner}, {runs:,}" for (tuner, runs), _ in bars])
        panel.set(xticks=[], xlim=(0, 1.3 * panel.get_xlim()[1]), ylim=(len(bars) - 0.5, -0.5))
        panel.spines["bottom"].set_visible(False)
        panel.tick_params(length=0)
        kind = "Real runs" if problem in GRIDS else "Synthetic"
        panel.set_title(f"{kind}: {problem}", loc="left", fontweight="bold")
    key = figure.add_subplot(grid[0, -1])
    key.axis("off")
    text = "Mean regret and its\nstandard error, by\ntuner and runs.\nShorter is better."
    key.text(0, 0.5, text, va="center", fontsize=10)
    figure.savefig(PICTURE, dpi=130)
