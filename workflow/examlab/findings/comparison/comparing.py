"""Comparing arms, instance by instance."""

import itertools

import numpy as np
import pandas as pd

from examlab.findings.comparison.duels import Comparison, Duel, Pairing, Summary
from examlab.stats.anova import one_way
from examlab.stats.ranks import adjust_by_holm, mann_whitney
from examlab.stats.results import FTest, RankTest
from examlab.study_files.manifest import ArmFacts, Manifest


def compare_arms(manifest: Manifest, runs: pd.DataFrame) -> Comparison:
    """Summaries and tests. Holm's family is one pair of arms over the instances."""
    groups = dict(list(runs.groupby(["arm", "instance"])))
    ran = {
        arm.label: {
            name: groups[arm.label, name] for name in arm.instances if (arm.label, name) in groups
        }
        for arm in manifest.arms
    }
    pairings = []
    for a, b in itertools.combinations(manifest.arms, 2):
        first, second = ran[a.label], ran[b.label]
        duels = {n: _duel(first[n], second[n], _are_samplers(a, b)) for n in first if n in second}
        adjust_by_holm(duel.cost for duel in duels.values())
        adjust_by_holm(duel.feasibility for duel in duels.values() if duel.feasibility)
        pairings.append(Pairing(first=a.label, second=b.label, duels=duels))
        mirrored = {name: _mirrored(duel) for name, duel in duels.items()}
        pairings.append(Pairing(first=b.label, second=a.label, duels=mirrored))
    summaries = {arm: {n: _summary(rows) for n, rows in each.items()} for arm, each in ran.items()}
    return Comparison(summaries=summaries, pairings=pairings)


def _are_samplers(a: ArmFacts, b: ArmFacts) -> bool:
    """Counts of clash-free children compare only where both arms breed equally many."""
    return a.generations is not None and (a.generations, a.algorithm) == (
        b.generations,
        b.algorithm,
    )


def _summary(rows: pd.DataFrame) -> Summary:
    valid, counted = rows[rows["status"] == "ok"], rows["generations"].notna().all()
    started = rows[rows["initial_penalty"].notna()]
    fewer, same = (
        compare(started["clashes"], started["initial_clashes"]) for compare in (np.less, np.equal)
    )
    improved = fewer | (same & (started["penalty"] < started["initial_penalty"]))
    children = rows["children"].sum()
    return Summary(
        runs=len(rows),
        valid=len(valid),
        mean=valid["cost"].mean() if len(valid) else None,
        best=valid["cost"].min() if len(valid) else None,
        deviation=valid["cost"].std() if len(valid) > 1 else None,
        rpd=valid["rpd"].mean() if len(valid) else None,
        cpu_seconds=rows["cpu_seconds"].mean(),
        least_generations=rows["generations"].min() if counted else None,
        clash_free_children=rows["clash_free_children"].mean() if counted else None,
        clash_free_share=rows["clash_free_children"].sum() / children if children else None,
        improved=improved.sum() if len(started) else None,
    )


def _duel(first: pd.DataFrame, second: pd.DataFrame, samplers: bool) -> Duel:
    sides = first, second
    # A run without a valid cost ranks behind all that have one.
    a, b = (rows["penalty"].where(rows["status"] == "ok", np.inf).to_numpy(float) for rows in sides)
    finite = np.isfinite(np.concatenate([a, b])).all()
    feasible = [-rows["clash_free_children"].to_numpy(float) for rows in sides]
    return Duel(
        cost=mann_whitney(a, b),
        cost_anova=one_way([a, b]) if finite else FTest(note="clashing runs"),
        feasibility=mann_whitney(*feasible) if samplers else None,
        feasibility_anova=one_way(feasible) if samplers else None,
    )


def _mirrored(duel: Duel) -> Duel:
    def turned(test: RankTest | None) -> RankTest | None:
        return test and test.model_copy(update={"a12": 1 - test.a12})

    return duel.model_copy(
        update={"cost": turned(duel.cost), "feasibility": turned(duel.feasibility)}
    )
