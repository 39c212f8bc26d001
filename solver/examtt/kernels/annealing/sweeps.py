"""The entry points of annealing: loading a timetable, and working on it."""

from examtt.instance import Timetable
from examtt.kernels.annealing import cycles
from examtt.kernels.annealing.chains import Chains, swap_chains
from examtt.kernels.annealing.heat import Heat, Noise
from examtt.kernels.annealing.heat_bath import bathe, draw_slot, weigh_clashes
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    BATHS,
    CHAIN_CREDIT,
    CHAIN_STEP,
    CLASH,
    ENERGY,
    SPACING,
    SWAP_CREDIT,
    UNIT,
    WORK,
    Ledger,
    any_clash,
    clash_energy,
    clear,
    place,
    relink,
)
from examtt.kernels.annealing.notes import Notes, confirm, forget, note
from examtt.kernels.annealing.swaps import swap_neighbours
from examtt.kernels.jit import inline, kernel, signed
from examtt.kernels.rng import Rng
from examtt.kernels.sat import UNASSIGNED

_WEIGHING_PERIOD = 2  # heat-bath sweeps for each rise of the clash weights


@kernel
def load(
    ledger: Ledger, noise: Noise, rng: Rng, heat: Heat, notes: Notes, timetable: Timetable
) -> None:
    """Start from a timetable of the first few exams. Slots are drawn for any UNASSIGNED."""
    clear(ledger, len(timetable))
    for exam in range(len(timetable)):
        for edge in range(ledger.start[exam], ledger.end[exam]):
            ledger.edges[edge, SPACING] = 0 if heat.blind else UNIT * ledger.students[edge]
            ledger.edges[edge, CLASH] = clash_energy(ledger, edge, heat.clash_price)
        slot = signed(timetable[exam])
        if slot == UNASSIGNED:
            slot = draw_slot(ledger, noise, rng, exam, 0, UNIT * heat.temperature)
        place(ledger, exam, slot)
    forget(notes)
    note(ledger, notes)
    confirm(ledger, notes)


@kernel
def sweep(
    ledger: Ledger, noise: Noise, rng: Rng, heat: Heat, notes: Notes, chains: Chains, until: int
) -> None:
    """Anneal until the count of work reaches ``until``, or no energy is left.

    A step is a sweep of the heat bath or of swaps, or one slot's share of a Kempe sweep, so none
    takes long. The heat bath's work earns the credit that the other two spend.
    """
    totals, temperature = ledger.totals, UNIT * heat.temperature
    while totals[WORK] < until:
        before = totals[WORK]
        cycle, step = divmod(totals[CHAIN_STEP], ledger.slots)
        if step or totals[CHAIN_CREDIT] > 0:
            if step == 0:
                _relink_all(ledger)
            core = cycle % heat.core_period == 0
            swap_chains(ledger, chains, noise, rng, temperature, step, core)
            totals[CHAIN_STEP] += 1
            totals[WORK] += cycles.CHAIN_STEP
            totals[CHAIN_CREDIT] -= totals[WORK] - before
        elif totals[SWAP_CREDIT] > 0:
            swap_neighbours(ledger, noise, rng, heat)
            totals[SWAP_CREDIT] -= totals[WORK] - before
        else:
            totals[BATHS] += 1
            for repeat in range(1 + heat.repairs):
                bathe(ledger, noise, rng, heat, repeat > 0)
                if totals[ENERGY] % UNIT == 0 and heat.repairs and not any_clash(ledger):
                    break
                if (heat.growth or heat.increment) and (totals[BATHS] + repeat) % _WEIGHING_PERIOD:
                    weigh_clashes(ledger, heat)
            totals[SWAP_CREDIT] += signed(heat.swaps * (totals[WORK] - before))
            totals[CHAIN_CREDIT] += signed(heat.chains * (totals[WORK] - before))
        note(ledger, notes)
        if totals[ENERGY] == 0 and totals[ACTIVE] == len(ledger.slot_of):
            break
    confirm(ledger, notes)


@inline
def _relink_all(ledger: Ledger) -> None:
    for exam in range(ledger.totals[ACTIVE]):
        if ledger.linked_slot[exam] != ledger.slot_of[exam]:
            relink(ledger, exam)
