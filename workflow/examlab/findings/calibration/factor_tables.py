"""The tables of a calibration."""

from examlab.findings.calibration.choice import Calibration
from examlab.findings.drawing.evidence import f_text, p_cell, p_text
from examlab.findings.drawing.table import Cell, Row, Table
from examlab.stats.results import FTest


def _test_cells(test: FTest) -> list[Cell]:
    return [Cell.number(test.f), p_cell(test.p, test.note)]


def chosen_table(calibration: Calibration) -> Table:
    """The answer of a calibration."""
    rows = [
        [calibration.labels[step.factor], step.level, f_text(step)] for step in calibration.steps
    ]
    aim = "highest" if calibration.maximise else "lowest"
    caption = f"The levels of {aim} mean {calibration.response}, in the order of the steps."
    return Table(caption, ["Factor", "Level", "Evidence"], rows, words=3)


def steps_table(calibration: Calibration) -> Table:
    """Every candidate of every step."""
    rows: list[Row] = []
    for number, step in enumerate(calibration.steps, 1):
        for each in step.candidates:
            fixed = each.factor == step.factor
            mean = next(level.mean for level in each.means if level.level == each.level)
            words = [
                Cell(text, bold=fixed) for text in (calibration.labels[each.factor], each.level)
            ]
            numbers: Row = [str(each.n), *_test_cells(each), Cell.number(mean, 3)]
            rows.append([str(number), *words, "yes" if fixed else "", *numbers])
    return Table(
        "One-step F-value calibration. Each step fixes the factor with the highest F at its best "
        "level, and keeps only those runs.",
        ["Step", "Factor", "Best level", "Fixed", "n", "F", "p", f"Mean {calibration.response}"],
        rows,
        words=4,
    )


def anova_table(calibration: Calibration) -> Table:
    """The multi-factor model."""
    model = calibration.factorial
    rows: list[Row] = [
        [
            Cell(
                " × ".join(
                    [
                        *(calibration.labels[name] for name in term.factors),
                        *[calibration.block or ""] * term.by_block,
                    ]
                ),
                bold=term.significant,
            ),
            str(term.df),
            Cell(f"{term.sum_of_squares:.4g}", term.sum_of_squares),
            *_test_cells(term),
            Cell.number(term.partial_eta_squared, 3),
        ]
        for term in model.terms
    ]
    caption = (
        f"Multi-factor ANOVA on all runs, with type II sums of squares and {model.residual_df} "
        f"residual degrees of freedom. Terms with p < 0.05 are in bold. {model.note}"
    )
    return Table(caption.strip(), ["Term", "df", "Sum of squares", "F", "p", "Partial η²"], rows)


def checks_table(calibration: Calibration) -> Table:
    """The checks of ANOVA's assumptions."""
    model = calibration.factorial
    return Table(
        f"Assumption checks. Normality of the residuals (Shapiro-Wilk), p: "
        f"{p_text(model.normality_p)}. A small p under equal variance (Brown-Forsythe) speaks "
        "against that assumption. Kruskal-Wallis tests each factor on ranks alone. n/a means too "
        "few runs or no variation.",
        ["Factor", "Equal variance p", "Kruskal-Wallis p"],
        [
            [
                calibration.labels[check.factor],
                p_cell(check.equal_variance_p),
                p_cell(check.kruskal_p),
            ]
            for check in model.checks
        ],
    )


def importance_table(calibration: Calibration) -> Table:
    """The perceptron's importances."""
    importance = calibration.importance
    largest = max(importance.mean_shares.values(), default=0) or 1
    return Table(
        f"Perceptron importance. {importance.note}",
        ["Factor", "Share (%)", "Least (%)", "Most (%)", "Normalised (%)"],
        [
            [
                calibration.labels[name],
                *(
                    Cell.number(100 * value, 1)
                    for value in (
                        share,
                        min(importance.shares[name]),
                        max(importance.shares[name]),
                        share / largest,
                    )
                ),
            ]
            for name, share in importance.mean_shares.items()
        ],
    )
