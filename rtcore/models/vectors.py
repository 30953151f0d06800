"""Blocks of numbers that compiled code keeps in the processor's vector registers.

The filter's rows hold some 20 numbers. A plain loop over so few spends most of its time deciding how to run. Every
matrix here is of floats, C-contiguous, and a whole number of blocks wide. Nothing checks an index.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from rtcore.arrays import Floats

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_LANES = [ir.IntType(32)(lane) for lane in range(WIDTH)]


def aligned_zeros(rows: int, columns: int) -> Floats:
    """A matrix whose blocks each lie in one of the processor's cache lines."""
    room = np.zeros(rows * columns + WIDTH)
    first = -room.ctypes.data // room.itemsize % WIDTH
    return room[first : first + rows * columns].reshape(rows, columns)


class _Block(types.Type):  # type: ignore[misc]
    pass


_BLOCK = _Block("block")
register_model(_Block)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, matrix: Any, row: Any, column: Any) -> Any:
    array = context.make_array(kind)(context, builder, matrix)
    return builder.gep(array.data, [builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)])


@intrinsic  # type: ignore[untyped-decorator]
def zeros(_typing: Any) -> Any:
    return _BLOCK(), lambda *_: ir.Constant(_VECTOR, None)


@intrinsic  # type: ignore[untyped-decorator]
def load(_typing: Any, matrix: Any, row: Any, column: Any) -> Any:
    """matrix[row, column : column + WIDTH]"""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, matrix, *arguments), align=8, typ=_VECTOR)

    return _BLOCK(matrix, types.intp, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_typing: Any, matrix: Any, row: Any, column: Any, block: Any) -> Any:
    """matrix[row, column : column + WIDTH] = block"""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        address = _address(context, builder, matrix, *arguments[:3])
        builder.store(arguments[3], builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.none(matrix, types.intp, types.intp, _BLOCK), generate


@intrinsic  # type: ignore[untyped-decorator]
def store_down(_typing: Any, matrix: Any, row: Any, column: Any, block: Any) -> Any:
    """matrix[row : row + WIDTH, column] = block"""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        own, first, column, block = arguments
        for down, lane in enumerate(_LANES):
            address = _address(context, builder, matrix, own, builder.add(first, first.type(down)), column)
            builder.store(builder.extract_element(block, lane), address)

    return types.none(matrix, types.intp, types.intp, _BLOCK), generate


@intrinsic  # type: ignore[untyped-decorator]
def add_times(_typing: Any, block: Any, weight: Any, other: Any) -> Any:
    """block + weight × other"""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        weights = ir.Constant(_VECTOR, ir.Undefined)
        for lane in _LANES:
            weights = builder.insert_element(weights, arguments[1], lane)
        return builder.fadd(arguments[0], builder.fmul(weights, arguments[2], flags=["contract"]), flags=["contract"])

    return _BLOCK(_BLOCK, types.float64, _BLOCK), generate
