"""The verdicts on the paper's claims, on runs whose outcome is planted."""

import pytest
from planted import MANY, NAMES, plant

from examlab.findings.paper.claims import CLAIMS
from examlab.findings.paper.numbered_tables import TABLES

YES, NO, OPEN = "reproduced", "not reproduced", "undecided"
AS_IN_THE_PAPER = {"PARHGA": 3005, "PRIHGA": 3000, "MULTLS": 3100}


def judged(study, words):
    (claim,) = (c for c in CLAIMS if words in c.text and c.study == study.manifest.study)
    return claim.judged({claim.study: study})


def verdicts(study, *words):
    return [judged(study, each)[0] for each in words]


@pytest.mark.parametrize(
    ("penalties", "options", "expected"),
    [
        (AS_IN_THE_PAPER, {}, [YES, YES, YES, YES]),
        ({"PARHGA": 3100, "PRIHGA": 3200, "MULTLS": 3000}, {}, [NO, NO, NO, NO]),
        (AS_IN_THE_PAPER, {"design": {"margin": 0.2}}, [YES, NO, YES, YES]),
        (AS_IN_THE_PAPER, {"design": {"margin": 0.5}}, [YES, OPEN, YES, YES]),
        (AS_IN_THE_PAPER, {"replicates": 3}, [YES, YES, OPEN, YES]),
        (AS_IN_THE_PAPER, {"replicates": 1}, [OPEN] * 4),
        (dict.fromkeys(AS_IN_THE_PAPER, 3000), {}, [OPEN, YES, OPEN, OPEN]),
        ({"PARHGA": 3000, "other": 1}, {}, [OPEN] * 4),
        (AS_IN_THE_PAPER, {"synthetic": True}, ["no verdict"] * 4),
    ],
)
def test_the_benchmarks_claims(tmp_path, penalties, options, expected):
    study = plant(tmp_path, "benchmark", list(penalties), lambda r: penalties[r["arm"]], **options)
    words = "PRIHGA beats PARHGA", "equally well", "every instance", "PARHGA beats MULTLS"
    assert verdicts(study, *words) == expected
    assert all(table(study).columns for table in TABLES.values())


def test_noise_that_hides_a_gap_is_no_equality(tmp_path):
    study = plant(tmp_path, "benchmark", ["PARHGA", "PRIHGA"], lambda r: 3000 + 50 * r["replicate"])
    assert verdicts(study, "equally well") == [OPEN]


@pytest.mark.parametrize(("differing", "expected"), [(NAMES, [NO, YES]), ((), [OPEN, OPEN])])
def test_instances_on_which_all_runs_tie_decide_nothing(tmp_path, differing, expected):
    """With the six that tie, the mean gap would be half the margin."""
    penalties = {"PARHGA": 3020, "PRIHGA": 3000, "MULTLS": 3100}

    def outcome(row):
        return penalties[row["arm"]] if row["instance"] in differing else {"penalty": 5000}

    study = plant(tmp_path, "benchmark", list(penalties), outcome, names=MANY)
    assert verdicts(study, "equally well", "every instance") == expected


def test_one_significant_instance_is_no_win(tmp_path):
    def outcome(row):
        return 3000 - 5 * ((row["arm"], row["instance"]) == ("PARHGA", NAMES[0]))

    study = plant(tmp_path, "benchmark", ["PARHGA", "MULTLS"], outcome, names=MANY)
    assert study.result.pairing("PARHGA", "MULTLS").won(1, adjusted=False) == [NAMES[0]]
    assert verdicts(study, "PARHGA beats MULTLS") == [OPEN]


def test_the_literature_is_described_but_not_judged(tmp_path):
    study = plant(tmp_path, "benchmark", ["PARHGA"], lambda _: 4004, names=["yor-f-83"])
    verdict, evidence = judged(study, "published")
    assert (verdict, "PARHGA against Côté 2004, +10.0%" in evidence) == (OPEN, True)


@pytest.mark.parametrize(
    ("more", "step", "expected"),
    [(0, 1, YES), (-30, 1, YES), (30, 1, NO), (0, 4, OPEN), (0, 0, OPEN)],
)
def test_the_heuristics_claims(tmp_path, more, step, expected):
    def outcome(row):
        dist = row["arm"] == "SAT-DIST"
        return {
            "penalty": 2000 - 100 * dist + row["replicate"],
            "clash_free_children": 30 + step * row["replicate"] + more * dist,
        }

    study = plant(tmp_path, "compare_heuristics", ["SAT-MIN", "SAT-DIST"], outcome, replicates=16)
    assert verdicts(study, "on cost", "feasibility") == [YES, expected]


PARHGA_FACTORS = {
    "local_search": ["vdls", "vdls+hhls"],
    "sat_percent": [0, 50],
    "population": [20, 50],
    "heuristic": ["sat-min", "sat-dist"],
    "heuristic_percent": [50, 100],
}


def calibration(folder, study, factors, losses, generations=(100, 100)):
    def outcome(row):
        lost = sum(loss for (factor, level), loss in losses.items() if row[factor] == level)
        made, noise = generations[row.get("local_search") != "vdls"], 10 * row["replicate"]
        return {"penalty": 2000 + lost + noise, "generations": made + noise - 5}

    arms = {"tuned": {"seconds": 1, "generations": None}}
    return plant(folder, study, arms, outcome, factors, replicates=2)


@pytest.mark.parametrize(
    ("losses", "generations", "expected"),
    [
        ((500, 100, 0), (3500, 100), [YES, YES, YES, YES, YES]),
        ((500, 0, -100), (2000, 100), [YES, NO, YES, NO, NO]),
        ((-500, 100, 101), (3010, 100), [NO, OPEN, None, NO, OPEN]),
        ((0, 0, 0), (100, 100), [OPEN] * 5),
    ],
)
def test_the_claims_on_parhgas_factors(tmp_path, losses, generations, expected):
    levels = ("local_search", "vdls"), ("sat_percent", 0), ("population", 50)
    losses = dict(zip(levels, losses, strict=True))
    study = calibration(tmp_path, "calibrate_parhga", PARHGA_FACTORS, losses, generations)
    words = "dominant", "SAT share", "perceptron", "best levels", "generations"
    wanted = {word: verdict for word, verdict in zip(words, expected, strict=True) if verdict}
    assert dict(zip(wanted, verdicts(study, *wanted), strict=True)) == wanted
    assert verdicts(study, "some offspring") == [OPEN]


@pytest.mark.parametrize(
    ("losses", "expected"),
    [((400, 300, 200, 100), YES), ((400, 300, 100, 200), NO), ((400, 300, 200, 200), OPEN)],
)
def test_the_order_of_prihgas_factors(tmp_path, losses, expected):
    factors = {
        "population": [20, 100],
        "sat_percent": [50, 0],
        "elite_probability": [0.8, 0.6],
        "selection_percent": [25, 10],
    }
    lost = {(name, factors[name][0]): loss for name, loss in zip(factors, losses, strict=True)}
    study = calibration(tmp_path, "calibrate_prihga", factors, lost)
    assert verdicts(study, "factors rank", "best levels") == [expected, YES]


def test_a_calibration_in_which_every_run_clashes_says_so(tmp_path):
    outcome = {"status": "clashes", "clashes": 1, "penalty": 1, "generations": 2}
    study = plant(tmp_path, "calibrate_parhga", ["parhga"], lambda _: outcome, PARHGA_FACTORS, 1)
    said = " ".join(study.findings.warnings)
    assert all(
        words in said
        for words in ("64 ended with clashes", "no variation", "fewer than 10 generations")
    )
    assert "population: 20" in (tmp_path / "settings.yaml").read_text()
    assert {claim.judged({"calibrate_parhga": study})[0] for claim in CLAIMS} == {OPEN}


@pytest.mark.parametrize(
    ("start", "gain", "generations", "replicates", "expected"),
    [
        ("none", 0, 100, 7, YES),
        ("none", 1, 100, 7, NO),
        ("none", 0, 2, 7, OPEN),
        ("none", 0, 100, 6, OPEN),
        ("vdls", 0, 100, 7, OPEN),
        ("vdls", 1, 100, 7, OPEN),
    ],
)
def test_only_a_fair_test_judges_the_pure_algorithms(
    tmp_path, start, gain, generations, replicates, expected
):
    arm = {"parameters": {"local_search": "none", "initial_search": start}}
    outcome = {"penalty": 2000 - gain, "generations": generations}
    outcome |= {"initial_penalty": 2000, "initial_clashes": 0}
    arms = dict.fromkeys(["pure PARHGA", "pure PRIHGA"], arm)
    study = plant(tmp_path, "pure_ga", arms, lambda _: outcome, replicates=replicates)
    verdict, evidence = judged(study, "initial population")
    assert (verdict, "no fair test" in evidence) == (expected, start == "vdls")


@pytest.mark.parametrize(("hybrid", "expected"), [(1900, YES), (2000, OPEN), (2100, NO)])
def test_local_search_must_help_both(tmp_path, hybrid, expected):
    penalties = {"pure PARHGA": 2000, "pure PRIHGA": 2000, "PARHGA": 1900, "PRIHGA": hybrid}
    study = plant(tmp_path, "pure_ga", list(penalties), lambda row: penalties[row["arm"]])
    assert verdicts(study, "vital") == [expected]
