"""Sums of short rows, four numbers at a time, for compiled code.

The filter's rows hold some 20 numbers. A plain loop over so few spends most of its time deciding how to run.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WIDTH = 4
"""The length of a row must be a multiple of this."""
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


@intrinsic  # type: ignore[untyped-decorator]
def add_row(_typing: Any, into: Any, into_row: Any, weight: Any, source: Any, source_row: Any) -> Any:
    """into[into_row] += weight × source[source_row], for C-contiguous matrices of floats with as many columns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        matrices = [context.make_array(signature.args[at])(context, builder, arguments[at]) for at in (0, 3)]
        columns = builder.extract_value(matrices[0].shape, 1)
        starts = [
            builder.bitcast(builder.gep(matrix.data, [builder.mul(arguments[at], columns)]), _VECTOR.as_pointer())
            for matrix, at in zip(matrices, (1, 4), strict=True)
        ]
        weights = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(WIDTH):
            weights = builder.insert_element(weights, arguments[2], ir.IntType(32)(lane))
        with cgutils.for_range(builder, builder.udiv(columns, columns.type(WIDTH))) as loop:
            own, added = (builder.gep(start, [loop.index]) for start in starts)
            product = builder.fmul(weights, builder.load(added, align=8))
            builder.store(builder.fadd(builder.load(own, align=8), product), own, align=8)

    return types.none(into, types.intp, types.float64, source, types.intp), generate
