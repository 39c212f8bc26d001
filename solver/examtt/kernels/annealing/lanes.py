"""The two inner products of annealing, on 16 slots at a time.

Each is written twice: in numpy, which defines it and runs when the compiler is off, and in generic
LLVM vector instructions, which LLVM fits to any processor. Both read a flat array of *cells*. A
cell holds a number of shared students in its low 32 bits and a clash weight in its high 32 bits.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numba.types import int64
from numpy.typing import NDArray

LANES = 16
REACH = 5  # exams further apart cost nothing
STUDENTS = 0xFFFFFFFF  # the mask of a cell's low half
SPACING = np.array([1, 2, 4, 8, 16, 0, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0], np.int32)
"""The penalty for each slot of a window that starts REACH slots before an exam's own."""

Cells = NDArray[np.int64]
Floats = NDArray[np.float32]

_INT, _FLOAT = ir.IntType(32), ir.FloatType()
_INTS, _FLOATS = ir.VectorType(_INT, LANES), ir.VectorType(_FLOAT, LANES)
_OPTIONS = {"_nrt": False, "forceinline": True}


def spacing_change(cells: Cells, old: int, new: int) -> int:
    """The penalty of an exam at cell ``new`` less that at cell ``old``, both in its row."""
    before, after = (cells[at - REACH :][:LANES] & STUDENTS for at in (old, new))
    return int((after - before) @ SPACING)


def cheapest_slot(
    cells: Cells, row: int, slots: int, own: int, price: float, noise: Floats, at: int, scale: float
) -> int:
    """The slot with the least penalty + price × (clash weight − own) + scale × noise[at + slot]."""
    padded = cells[row - REACH : row + slots + REACH]
    penalty = np.convolve(padded & STUDENTS, SPACING[: 2 * REACH + 1], "valid").astype(np.float32)
    clash = ((padded[REACH:-REACH] >> 32) - own).astype(np.float32) * np.float32(price)
    return int(np.argmin(penalty + clash + noise[at : at + slots] * np.float32(scale)))


class _Vectors:
    """Vector operations that llvmlite's builder lacks."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def data(self, kind: Any, array: Any) -> Any:
        return self._context.make_array(kind)(self._context, self._builder, array).data

    def load(self, data: Any, index: Any, kind: Any) -> Any:
        pointer = self._builder.bitcast(self._builder.gep(data, [index]), kind.as_pointer())
        return self._builder.load(pointer, align=4)

    def halves(self, cells: Any, index: Any) -> tuple[Any, Any]:
        """The students and the clash weights of 16 cells."""
        wide = ir.VectorType(ir.IntType(64), LANES)
        both = self._builder.bitcast(self.load(cells, index, wide), ir.VectorType(_INT, 2 * LANES))
        low = int(not np.little_endian)
        return self.pick(both, both, low, 2), self.pick(both, both, 1 - low, 2)

    def pick(self, left: Any, right: Any, first: int, step: int = 1) -> Any:
        """Every ``step``-th lane of two vectors laid end to end."""
        lanes = [first + step * lane for lane in range(LANES)]
        return self._builder.shuffle_vector(left, right, _INTS(lanes))

    def splat(self, value: Any) -> Any:
        vector = self._builder.insert_element(
            ir.VectorType(value.type, LANES)(None), value, _INT(0)
        )
        return self.pick(vector, vector, 0, 0)

    def reduce(self, operation: str, vector: Any) -> Any:
        element = vector.type.element
        name = f"llvm.vector.reduce.{operation}.v{LANES}{element.intrinsic_name}"
        kind = ir.FunctionType(element, [vector.type])
        function = cgutils.get_or_insert_function(self._builder.module, kind, name)
        return self._builder.call(function, [vector], fastmath=["nnan"] * (element == _FLOAT))

    def penalties(self, before: Any, students: Any, after: Any) -> Any:
        """The penalty in each of 16 slots, from the students in them and in the 16 either side."""
        add, total = self._builder.add, _INTS(None)
        for distance in range(1, REACH + 1):
            left = self.pick(before, students, LANES - distance)
            total = add(add(total, total), add(left, self.pick(students, after, distance)))
        return total


@intrinsic
def _spacing_change(_: Any, cells: Any, old: Any, new: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vectors = _Vectors(context, builder)
        data = vectors.data(cells, arguments[0])
        before, after = (
            vectors.halves(data, builder.sub(at, at.type(REACH)))[0] for at in arguments[1:]
        )
        terms = builder.mul(builder.sub(after, before), _INTS(SPACING.tolist()))
        return builder.sext(vectors.reduce("add", terms), ir.IntType(64))

    return int64(cells, int64, int64), generate


@intrinsic
def _cheapest_slot(
    _: Any, cells: Any, row: Any, slots: Any, own: Any, price: Any, noise: Any, at: Any, scale: Any
) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vectors, variable = _Vectors(context, builder), cgutils.alloca_once_value
        table, first, count, weight, rate, randoms, offset, spread = arguments
        table, randoms = vectors.data(cells, table), vectors.data(noise, randoms)
        limit, weight = (vectors.splat(builder.trunc(each, _INT)) for each in (count, weight))
        rate, spread = (vectors.splat(builder.fptrunc(each, _FLOAT)) for each in (rate, spread))
        before = variable(builder, _INTS(None))
        least, where = variable(builder, _FLOATS([np.inf] * LANES)), variable(builder, _INTS(None))
        step = count.type(LANES)
        with cgutils.for_range_slice(builder, count.type(0), count, step) as (block, _):
            here = builder.add(first, block)
            students, weights = vectors.halves(table, here)
            after = vectors.halves(table, builder.add(here, step))[0]
            penalty = vectors.penalties(builder.load(before), students, after)
            builder.store(students, before)
            clash = builder.fmul(builder.sitofp(builder.sub(weights, weight), _FLOATS), rate)
            luck = builder.fmul(vectors.load(randoms, builder.add(offset, block), _FLOATS), spread)
            cost = builder.fadd(builder.fadd(builder.sitofp(penalty, _FLOATS), clash), luck)
            slot = builder.add(vectors.splat(builder.trunc(block, _INT)), _INTS([*range(LANES)]))
            wins = builder.and_(
                builder.fcmp_ordered("<", cost, builder.load(least)),
                builder.icmp_signed("<", slot, limit),
            )
            builder.store(builder.select(wins, cost, builder.load(least)), least)
            builder.store(builder.select(wins, slot, builder.load(where)), where)
        costs = builder.load(least)
        ties = builder.fcmp_ordered("==", costs, vectors.splat(vectors.reduce("fmin", costs)))
        winner = vectors.reduce("umin", builder.select(ties, builder.load(where), limit))
        return builder.zext(winner, count.type)

    return int64(cells, int64, int64, int64, price, noise, int64, scale), generate


@overload(spacing_change, jit_options=_OPTIONS, strict=False)
def _compiled_spacing_change(cells: Any, old: Any, new: Any) -> Any:
    return lambda cells, old, new: _spacing_change(cells, old, new)


@overload(cheapest_slot, jit_options=_OPTIONS, strict=False)
def _compiled_cheapest_slot(
    cells: Any, row: Any, slots: Any, own: Any, price: Any, noise: Any, at: Any, scale: Any
) -> Any:
    return lambda cells, row, slots, own, price, noise, at, scale: _cheapest_slot(
        cells, row, slots, own, price, noise, at, scale
    )
