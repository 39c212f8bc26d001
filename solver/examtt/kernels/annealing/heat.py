"""The conditions under which moves are judged, and the chance in judging them."""

import functools
from typing import NamedTuple

import numpy as np

from examtt.kernels.annealing.lanes import LANES, Floats
from examtt.kernels.jit import inline
from examtt.kernels.rng import Rng, random_word

FORBIDDEN = 1e15
"""A price of clashes that no penalty and no luck outweighs."""

_BITS = 12


class Heat(NamedTuple):
    """A timetable's energy is ``penalty + clash_price × the clash weights of its clashes``."""

    temperature: float
    clash_price: float = FORBIDDEN
    growth: float = 0.0  # the share by which a clash's weight grows while it lasts
    increment: int = 0  # and the amount
    repairs: int = 0  # sweeps over the clashing exams alone, after each heat-bath sweep
    locks: bool = False  # whether clashes are forbidden once there are none
    baths: int = 10  # heat-bath sweeps for each Kempe sweep
    core_period: int = 1  # of so many Kempe sweeps, one tries the chains that hold cycles


class Noise(NamedTuple):
    """Tabulated random numbers, since a logarithm would cost more than the rest of a move."""

    thresholds: Floats  # exponential: accepting what lies under one is the Metropolis rule
    handicaps: Floats  # negated Gumbel: the least of cost + handicap is a Boltzmann sample


@functools.lru_cache(maxsize=2)
def new_noise(slots: int) -> Noise:
    """Evenly spaced quantiles, in an order that is the same for every run."""
    size = 1 << _BITS
    order = np.argsort(np.random.SeedSequence(0).generate_state(size), kind="stable")
    exponential = -np.log((order + 0.5) / size)
    wrapped = np.resize(np.log(exponential), size + slots + LANES)
    return Noise(exponential.astype(np.float32), wrapped.astype(np.float32))


@inline
def random_index(rng: Rng) -> np.uint64:
    """A place in the tables of ``Noise``."""
    return random_word(rng) >> np.uint64(64 - _BITS)
