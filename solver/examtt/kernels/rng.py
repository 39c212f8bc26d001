"""SplitMix64 (Steele, Lea and Flood, 2014): a generator whose whole state is one word."""

import numpy as np
from numpy.typing import NDArray

from examtt.kernels.jit import inline, kernel, signed

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    """A generator. Neighbouring seeds give unrelated streams."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline
def random_word(rng: Rng) -> np.uint64:
    """64 random bits."""
    word = rng[0] + np.uint64(0x9E3779B97F4A7C15)
    rng[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def below(rng: Rng, limit: int) -> int:
    """An integer from 0 to ``limit - 1``, for a limit under 2**32."""
    return signed(((random_word(rng) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))


@inline
def other_than(rng: Rng, limit: int, excluded: int) -> int:
    """An integer from 0 to ``limit - 1`` that is not ``excluded``."""
    drawn = below(rng, limit - 1)
    return signed(np.uint32(drawn + (drawn >= excluded)))


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    return signed(random_word(rng) >> np.uint64(11)) * 2.0**-53


@kernel
def draw(rng: Rng, limit: int) -> int:
    """``below``, for callers in Python."""
    return below(rng, limit)
