"""Moves of one exam, which may make and end clashes, and the weights that drive clashes out."""

from examtt.kernels.annealing import cycles
from examtt.kernels.annealing.heat import Heat, Noise, random_index
from examtt.kernels.annealing.lanes import cheapest_slot
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    CLASH,
    ENERGY,
    MOVES,
    RESTLESS,
    UNIT,
    WORK,
    Ledger,
    clash_energy,
    clashes_of,
    other_end,
    shift,
)
from examtt.kernels.jit import inline, signed, subroutine
from examtt.kernels.rng import Rng

_MEMORY = 3  # mobility remembers about two to this power of draws
_HEAVIEST = 1e15  # a clash weight grows no further, and so stays finite


@inline
def draw_slot(
    ledger: Ledger, noise: Noise, rng: Rng, exam: int, own: int, temperature: float
) -> int:
    """A slot for an exam, by Boltzmann's law. Energies count from ``own``, for precision."""
    at = signed(random_index(rng))
    return cheapest_slot(ledger.rows, exam, ledger.slots, own, noise.handicaps, at, temperature)


@subroutine
def bathe(ledger: Ledger, noise: Noise, rng: Rng, heat: Heat, only_clashing: bool) -> None:
    """Draw the slots of the active exams anew, one exam after another."""
    active, drawn, temperature = ledger.totals[ACTIVE], 0, UNIT * heat.temperature
    for exam in range(active):
        if only_clashing and clashes_of(ledger, exam) == 0:
            continue
        drawn += 1
        old = signed(ledger.slot_of[exam])
        own = signed(ledger.rows[exam, old])
        new = draw_slot(ledger, noise, rng, exam, own, temperature * ledger.warmth[exam])
        ledger.mobility[exam] -= ledger.mobility[exam] >> _MEMORY
        if new != old:
            shift(ledger, exam, new)
            ledger.mobility[exam] += RESTLESS >> _MEMORY
    ledger.totals[MOVES] += drawn * (ledger.slots - 1)
    each = cycles.DRAW + ledger.rows.shape[1] // cycles.SLOTS_PER_CYCLE
    ledger.totals[WORK] += cycles.SWEEP + cycles.BATH_VISIT * active + drawn * each


@subroutine
def weigh_clashes(ledger: Ledger, heat: Heat) -> None:
    """Raise the clash weight of each edge whose exams share a slot."""
    for exam in range(ledger.totals[ACTIVE]):
        if clashes_of(ledger, exam) == 0:
            continue
        slot, first, last = ledger.slot_of[exam], ledger.start[exam], ledger.lighter[exam]
        for edge in range(first, last):
            other = other_end(ledger, edge)
            if ledger.slot_of[other] == slot:
                mirror = ledger.mirror[edge]
                weight = ledger.clash_weights[edge] * (1 + heat.growth) + heat.increment
                ledger.clash_weights[edge] = ledger.clash_weights[mirror] = min(weight, _HEAVIEST)
                energy = clash_energy(ledger, edge, heat.clash_price)
                rise = energy - ledger.edges[edge, CLASH]
                ledger.edges[edge, CLASH] = ledger.edges[mirror, CLASH] = energy
                ledger.rows[exam, slot] += rise
                ledger.rows[other, slot] += rise
                ledger.bonds[ledger.linked_slot[other], exam] += rise << 32
                ledger.bonds[ledger.linked_slot[exam], other] += rise << 32
                ledger.totals[ENERGY] += rise
        ledger.totals[WORK] += cycles.CLASHING_EXAM + cycles.EDGE_READ * signed(last - first)
    ledger.totals[WORK] += cycles.CLASH_VISIT * ledger.totals[ACTIVE]
