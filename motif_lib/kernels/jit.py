"""The one way a kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# An unsigned index spares Numba's test for a negative one, which matters in the innermost loops.
at: Any = numba.uint64
signed: Any = numba.int64


def kernel(function: Function) -> Function:
    """Compile on first use, and cache the machine code if there is anywhere to write it."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        compiled.enable_caching()
        # From a zip, Numba accepts a cache folder without trying it, and fails at the first call.
        compiled._cache._impl.locator.ensure_cache_path()
    except (RuntimeError, OSError, AttributeError, ValueError):
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Function, compiled)


@intrinsic
def _popcount(_context: Any, word: Any) -> Any:
    return numba.int64(word), lambda _, builder, __, args: builder.ctpop(args[0])


popcount: Any = _popcount


@intrinsic
def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        offset = context.cast(builder, args[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, as data, soon

    return numba.void(array, index), generate


# prefetch(array, index) starts to load an element. An index out of bounds does no harm.
prefetch: Any = _prefetch
