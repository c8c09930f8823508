"""Placing, fetching and lending arrays at the least cost. None of this changes any result."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from core.filters.particles.elementary import intrinsic
from core.runtime.compiled import inlined

_LINE = 64


def aligned(array: np.ndarray) -> np.ndarray:
    """A copy that begins where a line does. In NumPy's own, many vectors straddle two."""
    space = np.empty(array.nbytes + _LINE, np.uint8)
    start = -space.ctypes.data % _LINE
    copy = space[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


@inlined
def prefetch(array: np.ndarray, start: int, count: int) -> None:
    """Begin to load these entries of a flat array, without waiting for them."""
    for i in range(start, min(start + count, len(array)), _LINE // array.itemsize):
        _prefetch_entry(array, i)


@intrinsic
def _prefetch_entry(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        # For reading, into the second-level cache, as data.
        builder.call(function, [address, word(0), word(2), word(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


@intrinsic
def borrowed(_: Any, array: Any) -> Any:
    """The same array, whose references are not counted. Its owner must outlive it.

    Each count locks memory, which costs as much as a short loop.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        loan = context.make_array(array)(context, builder, arguments[0])
        loan.meminfo = cgutils.get_null_value(loan.meminfo.type)
        return loan._getvalue()

    return array(array), generate
