"""Bitsets of any length, and random numbers, for kernels."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from crsolve.jit import step

Words = NDArray[np.uint64]

ONE = np.uint64(1)
# numba compiles a function again for each integer type and each literal that it is called with. This makes them one.
wide: Any = np.int64


def pack(rows: NDArray[Any], positions: NDArray[Any], height: int, length: int) -> Words:
    """``height`` bitsets of ``length`` bits, in which bit ``positions[i]`` of set ``rows[i]`` is on."""
    sets = np.zeros((height, (length + 63) // 64), np.uint64)
    np.bitwise_or.at(sets, (rows, positions >> 6), ONE << (positions & 63).astype(np.uint64))
    return sets


@intrinsic
def _trailing_zeros(_context: Any, _bits: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.uint64), generate


lowest: Any = _trailing_zeros  # The position of the lowest bit of a word that is not 0.


@step
def word(position: int) -> int:
    return position >> 6


@step
def bit(position: int) -> np.uint64:
    return ONE << np.uint64(position & 63)


@step
def random_unit(state: Words) -> float:
    """A number in (0, 1], from the SplitMix64 generator whose state is ``state[0]``."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(z >> np.uint64(12)) + 1) * 2.0**-52


@step
def random_below(state: Words, count: int) -> int:
    return int((1 - random_unit(state)) * count)
