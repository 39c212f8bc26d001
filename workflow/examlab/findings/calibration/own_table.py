"""The calibration statistics on any table of results."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from examlab.findings.calibration.calibrating import analyse_experiment
from examlab.findings.calibration.choice import Calibration
from examlab.stats.design import Experiment, Factor
from examtt import limits
from examtt.errors import InputError
from examtt.formats.numbers import parse_numbers
from examtt.formats.tables import Reading, read_columns, readings

MAX_FACTORS = 30
MAX_LEVELS = 200


def analyse(
    table: str | Path | pd.DataFrame,
    response: str,
    factors: Sequence[str],
    *,
    block: str | None = None,
    maximise: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Calibration:
    """Analyse a CSV, TSV or xlsx file, or a data frame. The result has ``steps`` and ``chosen``.

    ``decimal`` is "." or ",", for a file in which a number such as 1,234 could be read both ways.
    """
    names = [response, *factors, *([block] if block else [])]
    if not factors or not all(names) or len(set(names)) < len(names):
        raise InputError("The response, the factors (at least one) and any block must all differ.")
    limits.require("analyse", "factors", len(factors), MAX_FACTORS)
    if isinstance(table, pd.DataFrame):
        text = table.astype(object).where(table.notna(), "").map(str).to_numpy().tolist()
        path, candidates = Path("the data frame"), [Reading("", cells=[[*map(str, table)], *text])]
    else:
        path, candidates = Path(table), readings(Path(table), encoding, sheet)
    rows = list(read_columns(path, candidates, {name: [name] for name in names}))
    if not rows:
        raise InputError(f"{path}: there are no rows below the header.")
    for line, cells in rows:
        if not all(cells):
            raise InputError(
                f"{path}, line {line}: {names[cells.index('')]!r} is empty. Remove the row, or "
                "give a failed run a value that counts against it."
            )
    if candidates[0].cells is not None:
        decimal = decimal or _stored_decimal(rows)
    values = parse_numbers([(f"{path}, line {n}: {response}", row[0]) for n, row in rows], decimal)
    columns = [
        _factor(path, name, [row[i] for _, row in rows]) for i, name in enumerate(names) if i
    ]
    experiment = Experiment(
        np.array(values), columns[: len(factors)], columns[-1] if block else None, maximise
    )
    return analyse_experiment(experiment, response, {name: name for name in names[1:]})


def _stored_decimal(rows: list[tuple[int, list[str]]]) -> str | None:
    """Numbers that were stored as numbers reach us with a decimal point."""
    return None if any("," in cells[0] for _, cells in rows) else "."


def _factor(path: Path, name: str, column: list[str]) -> Factor:
    """Levels are text, in order of appearance. Numbers get a decimal point, and rising order."""
    levels = list(dict.fromkeys(column))
    if all(re.fullmatch(r"-?[0-9]+([.,][0-9]+)?", level) for level in levels):
        if not any(re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", level) for level in levels):
            column = [level.replace(",", ".") for level in column]
        values = sorted((float(level.replace(",", "")), level) for level in set(column))
        for (value, level), (next_value, next_level) in itertools.pairwise(values):
            if value == next_value:
                raise InputError(
                    f"{path}: {name!r} has the levels {level} and {next_level}. Spell them alike "
                    "if they are one, or add a letter if they are two."
                )
        levels = [level for _, level in values]
    limits.require(path, f"levels of {name!r}", len(levels), MAX_LEVELS)
    return Factor.of(name, column, levels)
