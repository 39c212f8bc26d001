"""Moves of one exam, which may make and end clashes, and the weights that drive clashes out."""

from examtt.kernels.annealing.heat import FORBIDDEN, Heat, Noise, random_index
from examtt.kernels.annealing.lanes import STUDENTS, cheapest_slot
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    CLASH_WEIGHT,
    CLASHES,
    MOVES,
    PENALTY,
    WORK,
    Tables,
    cell,
    shift,
    spacing_price,
)
from examtt.kernels.jit import inline, signed, subroutine
from examtt.kernels.rng import Rng, uniform


@inline
def draw_slot(
    tables: Tables, noise: Noise, rng: Rng, exam: int, own: int, price: float, temperature: float
) -> int:
    """A slot for an exam, by Boltzmann's law. Clash weights count from ``own``, for precision."""
    row, at = signed(cell(tables, exam, 0)), signed(random_index(rng))
    return cheapest_slot(
        tables.cells, row, tables.slots, own, price, noise.handicaps, at, temperature
    )


@subroutine
def bathe(tables: Tables, noise: Noise, rng: Rng, heat: Heat, only_clashing: bool) -> None:
    """Draw the slots of the active exams anew, one exam after another."""
    totals, drawn = tables.totals, 0
    price = FORBIDDEN if heat.locks and totals[CLASHES] == 0 else heat.clash_price
    for exam in range(totals[ACTIVE]):
        old = signed(tables.slot_of[exam])
        left = tables.cells[cell(tables, exam, old)]
        if only_clashing and left == 0:
            continue
        drawn += 1
        new = draw_slot(tables, noise, rng, exam, left >> 32, price, heat.temperature)
        if new != old:
            found = tables.cells[cell(tables, exam, new)]
            totals[PENALTY] += spacing_price(tables, exam, old, new)
            totals[CLASHES] += (found & STUDENTS) - (left & STUDENTS)
            totals[CLASH_WEIGHT] += (found >> 32) - (left >> 32)
            shift(tables, exam, new)
    totals[MOVES] += drawn * (tables.slots - 1)
    totals[WORK] += 100 + 2 * totals[ACTIVE] + drawn * (18 + tables.slots // 2)


@subroutine
def weigh_clashes(tables: Tables, rng: Rng, heat: Heat, ceiling: int) -> None:
    """Raise the clash weight of each edge whose exams share a slot, up to a ceiling."""
    # Rounding is at random, but the same for all, so an edge grows alike in its two directions.
    extra = heat.increment + uniform(rng)
    twice = 0
    for exam in range(tables.totals[ACTIVE]):
        slot = tables.slot_of[exam]
        here = cell(tables, exam, slot)
        unseen = tables.cells[here] & STUDENTS
        edge = signed(tables.start[exam])
        while unseen:
            if tables.slot_of[tables.neighbour[edge]] == slot:
                unseen -= tables.edges[edge] & STUDENTS
                weight = tables.edges[edge] >> 32
                rise = max(0, min(signed(weight * heat.growth + extra), ceiling - weight))
                tables.edges[edge] += rise << 32
                tables.cells[here] += rise << 32
                twice += rise
            edge += 1
        tables.totals[WORK] += 3 + edge - signed(tables.start[exam])
    tables.totals[CLASH_WEIGHT] += twice // 2
