"""The decorators of compiled code.

Kernels allocate nothing: their callers own all arrays. That lets them be compiled without
reference counting, which would otherwise cost two atomic operations per array and call.

Index arrays are unsigned, because numba checks a signed index for wrap-around. A value read from
one is cast with ``signed`` before arithmetic; the compiler still knows that it is not negative.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from examtt.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

signed = cast("Callable[[Any], int]", np.int64)
"""To numba, a 64-bit integer and ``int`` are one type; this tells mypy so."""

_OPTIONS = {"_nrt": False, "nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk. List it in ``warm.py``."""
    # numba reads the folder when it decorates, so other users of numba are not disturbed.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    # Before it loads machine code numba sets up its whole compiler, which takes half of our
    # start-up and is needed only by code that allocates. A numba that differs just starts slower.
    with contextlib.suppress(AttributeError):
        compiled._cache.load_overload = compiled._cache._load_overload
    return compiled


def inline(function: Function) -> Function:
    """Compile a function into each kernel that calls it."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)


def subroutine(function: Function) -> Function:
    """Compile a function that kernels call, and that is too long or too rare to inline."""
    return numba.njit(**_OPTIONS)(function)
