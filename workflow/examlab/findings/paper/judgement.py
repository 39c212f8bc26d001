"""What a rule says of a claim."""

from typing import Literal

Verdict = Literal["reproduced", "not reproduced", "undecided", "no verdict"]
Judgement = tuple[Verdict, str]
"""A verdict, and the evidence for it."""

NOT_RUN: Judgement = "undecided", "The study lacks the arms or factors that this needs."


def judgement(holds: bool, fails: bool, *evidence: str) -> Judgement:
    """Undecided, unless the claim is shown to hold or to fail."""
    verdict: Verdict = "not reproduced" if fails else "reproduced" if holds else "undecided"
    return verdict, " ".join(filter(None, evidence))
