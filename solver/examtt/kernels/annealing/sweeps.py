"""The entry points of annealing: loading a timetable, and working on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.annealing.chains import Chains, swap_chains
from examtt.kernels.annealing.heat import Heat, Noise
from examtt.kernels.annealing.heat_bath import bathe, draw_slot, weigh_clashes
from examtt.kernels.annealing.ledger import (
    ACTIVE,
    CLASH_WEIGHT,
    CLASHES,
    PENALTY,
    STEP,
    WORK,
    Tables,
    clear,
    place,
    relink,
)
from examtt.kernels.jit import inline, kernel, signed
from examtt.kernels.rng import Rng
from examtt.kernels.sat import UNASSIGNED


class Record(NamedTuple):
    """What is noted while annealing."""

    timetable: Timetable  # the best with every exam active
    score: NDArray[np.int64]  # its clashes and penalty
    energy: NDArray[np.float64]  # since loading: a weighted sum, its weights' sum, the last weight


@kernel
def load(
    tables: Tables, noise: Noise, rng: Rng, heat: Heat, record: Record, timetable: Timetable
) -> None:
    """Start from a timetable of the first few exams. Slots are drawn for any UNASSIGNED."""
    clear(tables, len(timetable))
    for exam in range(len(timetable)):
        slot = signed(timetable[exam])
        if slot == UNASSIGNED:
            slot = draw_slot(tables, noise, rng, exam, 0, heat.clash_price, heat.temperature)
        place(tables, exam, signed(np.uint32(slot)))
    record.energy[0] = record.energy[1] = record.energy[2] = 0.0
    _note(tables, heat, record)


@kernel
def sweep(
    tables: Tables,
    noise: Noise,
    rng: Rng,
    heat: Heat,
    record: Record,
    chains: Chains,
    ceiling: int,
    until: int,
) -> None:
    """Anneal until the count of work reaches ``until``.

    A step is a heat-bath sweep or one slot's share of a Kempe sweep, so none takes long.
    """
    totals = tables.totals
    while totals[WORK] < until:
        cycle, step = divmod(totals[STEP], heat.baths + tables.slots - 1)
        totals[STEP] += 1
        if step < heat.baths:
            for repeat in range(1 + heat.repairs):
                bathe(tables, noise, rng, heat, repeat > 0)
                if totals[CLASHES] == 0:
                    break
                if (step + repeat) % 2 and (heat.growth or heat.increment):
                    weigh_clashes(tables, rng, heat, ceiling)
        else:
            if step == heat.baths:
                _relink_all(tables)
            core = cycle % heat.core_period == 0
            swap_chains(tables, chains, noise, rng, heat.temperature, step - heat.baths, core)
        _note(tables, heat, record)


@inline
def _relink_all(tables: Tables) -> None:
    for exam in range(tables.totals[ACTIVE]):
        if tables.linked_slot[exam] != tables.slot_of[exam]:
            relink(tables, exam)


@inline
def _note(tables: Tables, heat: Heat, record: Record) -> None:
    """Keep the best timetable, and a mean of the energy in which later steps count for more."""
    totals, energy = tables.totals, record.energy
    energy[2] += 1.0
    energy[1] += energy[2]
    energy[0] += energy[2] * (totals[PENALTY] + heat.clash_price * totals[CLASH_WEIGHT])
    score = totals[CLASHES], totals[PENALTY]
    if totals[ACTIVE] == len(tables.slot_of) and score < (record.score[0], record.score[1]):
        record.score[0], record.score[1] = score
        for exam in range(totals[ACTIVE]):
            record.timetable[exam] = tables.slot_of[exam]
