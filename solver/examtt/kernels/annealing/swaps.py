"""Two exams that share students change places, whatever clashes that makes or ends."""

import numpy as np

from examtt.kernels.annealing import cycles
from examtt.kernels.annealing.heat import Heat, Noise, random_index
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    CLASH,
    MOVES,
    RESTLESS,
    SPACING,
    UNIT,
    WORK,
    Ledger,
    nearness,
    other_end,
    shift,
)
from examtt.kernels.jit import inline, signed, subroutine
from examtt.kernels.rng import Rng


@subroutine
def swap_neighbours(ledger: Ledger, noise: Noise, rng: Rng, heat: Heat) -> None:
    """Try each settled exam against each lighter neighbour, by the Metropolis rule."""
    tried = 0
    for exam in range(ledger.totals[ACTIVE]):
        if ledger.mobility[exam] > heat.settled * RESTLESS:
            continue
        first, last = signed(ledger.lighter[exam]), signed(ledger.end[exam])
        edge, temperature = first, UNIT * heat.temperature * ledger.warmth[exam]
        while edge < last:
            threshold = signed(temperature * noise.thresholds[random_index(rng)])
            edge = _next_swap(ledger, exam, edge, last, threshold)
            if edge < last:
                other, slot = signed(other_end(ledger, edge)), signed(ledger.slot_of[exam])
                shift(ledger, exam, signed(ledger.slot_of[other]))
                shift(ledger, other, slot)
                edge += 1
        tried += last - first
    ledger.totals[MOVES] += tried
    ledger.totals[WORK] += cycles.SWEEP + cycles.SWAP_VISIT * ledger.totals[ACTIVE]
    ledger.totals[WORK] += cycles.SWAP_TRY * tried


@inline
def _next_swap(ledger: Ledger, exam: int, first: int, last: int, threshold: int) -> int:
    """The first of these edges whose swap costs no more than the threshold, or ``last``."""
    rows, here = ledger.rows, ledger.slot_of[exam]
    bar = threshold + rows[exam, here]
    for edge in range(np.uint64(first), np.uint64(last)):
        other = other_end(ledger, edge)
        there = ledger.slot_of[other]
        price = signed(rows[exam, there]) + rows[other, here] - rows[other, there]
        # Each row counts a clash with the other exam, where in truth they keep their distance.
        kept = ledger.edges[edge, SPACING] * nearness(ledger, here, there)
        if price + 2 * (kept - ledger.edges[edge, CLASH]) <= bar and there != here:
            return signed(edge)
    return last
