"""The inner loop of a pivot, on whole cache lines. The compiler's own vector code spends as long on its edge cases."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from crsolve.graph import Floats

LANES = 8


def aligned_zeros(height: int, width: int) -> Floats:
    """A matrix whose rows begin at cache lines, and so are padded to a multiple of LANES."""
    width = -(-width // LANES) * LANES
    block = np.zeros(height * width + LANES)
    skip = -block.ctypes.data // block.itemsize % LANES
    return block[skip : skip + height * width].reshape(height, width)


@intrinsic
def _add_multiple(_context: Any, matrix: Any, _target: Any, _source: Any, _factor: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(matrix)(context, builder, arguments[0])
        target, source, factor = arguments[1:]
        vector, width = ir.VectorType(ir.DoubleType(), LANES), builder.extract_value(array.shape, 1)
        lanes = [ir.Constant(ir.IntType(32), lane) for lane in range(LANES)]
        factors, squares = vector(None), cgutils.alloca_once_value(builder, vector(None))
        for lane in lanes:
            factors = builder.insert_element(factors, factor, lane)

        def line(row: Any, at: Any) -> Any:
            return builder.bitcast(
                builder.gep(array.data, [builder.add(builder.mul(row, width), at)]), vector.as_pointer()
            )

        fast = ("contract", "reassoc")
        with cgutils.for_range_slice(builder, width.type(0), width, width.type(LANES)) as (at, _):
            added = builder.fmul(builder.load(line(source, at), align=8), factors, flags=fast)
            entries = builder.fadd(builder.load(line(target, at), align=8), added, flags=fast)
            builder.store(entries, line(target, at), align=8)
            builder.store(
                builder.fadd(builder.load(squares), builder.fmul(entries, entries, flags=fast), flags=fast), squares
            )
        sums = [builder.extract_element(builder.load(squares), lane) for lane in lanes]
        while len(sums) > 1:
            sums = [
                builder.fadd(a, b, flags=fast)
                for a, b in zip(sums[: len(sums) // 2], sums[len(sums) // 2 :], strict=True)
            ]
        return sums[0]

    return types.float64(matrix, types.int64, types.int64, types.float64), generate


# add_multiple(matrix, target, source, factor) adds to a row a multiple of a row, and returns its new squared length.
add_multiple: Any = _add_multiple
