"""Sets of exams as rows of 64-bit words."""

from typing import Any

import numpy as np
from numba.extending import intrinsic, overload
from numba.types import boolean, int64

from examtt.kernels.jit import inline

ONE = np.uint64(1)


def lowest_bit(word: np.uint64) -> int:
    """The position of the lowest set bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


@intrinsic
def _count_trailing_zeros(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant_generic(builder, boolean, True))

    return int64(word), generate


@overload(lowest_bit, jit_options={"_nrt": False, "forceinline": True})
def _compiled_lowest_bit(word: Any) -> Any:
    def compiled(word: Any) -> int:
        return _count_trailing_zeros(word)

    return compiled


@inline
def bit(exam: int) -> np.uint64:
    """The bit of an exam within its word, which is word ``exam >> 6``."""
    return ONE << np.uint64(exam & 63)
