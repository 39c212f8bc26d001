"""Convergence: the best RPD so far against CPU time."""

import numpy as np
import pandas as pd

from examlab.findings.study import Curve
from examlab.study_files.manifest import Manifest, rpd

_TIMES = 40
_MAX_RUNS = 500  # per curve; quartiles are steady long before that


def convergence(
    manifest: Manifest, runs: pd.DataFrame, traces: pd.DataFrame, by: str
) -> list[Curve]:
    """A curve per instance and value of column ``by``, from when 3 in 4 runs are clash-free."""
    rows_of = traces.groupby("run").indices
    seconds, penalties = traces["cpu_seconds"].to_numpy(float), traces["penalty"].to_numpy(float)
    reference = {facts.name: facts.reference_penalty for facts in manifest.instances}
    curves = []
    for (instance, group), rows in runs.groupby(["instance", by], sort=False):
        best, end = reference[instance], rows["cpu_seconds"].max()
        if best is None or end <= 0:
            continue
        times, so_far = np.geomspace(end / 200, end, _TIMES), []
        for run in rows["run"].iloc[:: len(rows) // _MAX_RUNS + 1]:
            trace = rows_of.get(run, [])
            found = np.searchsorted(seconds[trace], times, side="right")
            so_far.append(np.append(np.inf, penalties[trace])[found])
        quartiles = np.quantile(so_far, [0.25, 0.5, 0.75], axis=0, method="nearest").T
        known = np.isfinite(quartiles).all(axis=1)
        if known.any():
            curves.append(
                Curve(
                    instance=instance,
                    group=group,
                    seconds=times[known].round(5).tolist(),
                    quartiles=rpd(quartiles[known], best).round(3).tolist(),
                )
            )
    return curves
