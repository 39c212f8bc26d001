"""The partition half of SATHGPX (the paper's Algorithm 5); ``saturate`` is the other half."""

import numpy as np
from numpy.typing import NDArray

from examtt.instance import Timetable
from examtt.kernels.jit import inline, kernel
from examtt.kernels.rng import Rng, below
from examtt.kernels.sat import UNASSIGNED


@kernel
def inherit_classes(
    rng: Rng, parents: NDArray[np.int32], classes: int, sizes: NDArray[np.int32], child: Timetable
) -> None:
    """Fill the child's first ``classes`` slots, each with the largest class left in a parent.

    ``parents`` holds two timetables, and ``sizes`` is scratch space by parent and slot.
    """
    for slot in range(sizes.shape[1]):
        sizes[0, slot] = sizes[1, slot] = 0
    for exam in range(len(child)):
        child[exam] = UNASSIGNED
        sizes[0, parents[0, exam]] += 1
        sizes[1, parents[1, exam]] += 1
    for slot in range(classes):
        parent, largest = _largest_class(rng, sizes)
        for exam in range(len(child)):
            if parents[parent, exam] == largest and child[exam] == UNASSIGNED:
                child[exam] = slot
                sizes[0, parents[0, exam]] -= 1
                sizes[1, parents[1, exam]] -= 1


@inline
def _largest_class(rng: Rng, sizes: NDArray[np.int32]) -> tuple[int, int]:
    """The parent and slot of a largest class, with ties broken at random."""
    chosen, most, ties = (0, 0), -1, 0
    for parent in range(2):
        for slot in range(sizes.shape[1]):
            if sizes[parent, slot] > most:
                chosen, most, ties = (parent, slot), sizes[parent, slot], 1
            elif sizes[parent, slot] == most:
                ties += 1
                if below(rng, ties) == 0:
                    chosen = (parent, slot)
    return chosen
