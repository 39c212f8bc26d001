"""Keeping LLVM from vectorising a loop."""

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic, overload
from numba.types import void


def stay_scalar() -> None:
    """Call this in a short loop over scattered rows.

    LLVM would turn such a loop into gather instructions, which take more than twice as long.
    """


@intrinsic
def _empty_assembly(_: Any) -> Any:
    def generate(context: Any, builder: Any, *_: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
        return context.get_dummy_value()

    return void(), generate


@overload(stay_scalar, jit_options={"_nrt": False, "forceinline": True}, strict=False)
def _compiled_stay_scalar() -> Any:
    return lambda: _empty_assembly()
