"""Matrix products straight through SciPy's BLAS.

`np.dot` in numba compiles anew for each memory layout, copies blocks of larger matrices and
cannot accumulate. One call to dgemm does all of that, which shortens both compilation and runs.
"""

from typing import Any

import llvmlite.binding
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from dsge_ss.kernels.jit import kernel

# Cached kernels find dgemm by this name when they load; an address could not be cached.
_SYMBOL = "dsge_ss_dgemm"
llvmlite.binding.add_symbol(
    _SYMBOL, get_cython_function_address("scipy.linalg.cython_blas", "dgemm")
)


def _emit_product(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    scale, _, flip_a, _, flip_b, keep, _ = arguments
    byte, integer = ir.IntType(8), ir.IntType(32)

    def pointer(value: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, value), cgutils.voidptr_t)

    def size(value: Any) -> Any:
        return pointer(builder.trunc(value, integer))

    def letter(flip: Any) -> Any:
        return pointer(builder.select(flip, byte(ord("T")), byte(ord("N"))))

    def larger(first: Any, second: Any) -> Any:
        return builder.select(builder.icmp_signed(">", first, second), first, second)

    def unpack(position: int) -> tuple[list[Any], Any, Any]:
        array = context.make_array(signature.args[position])(context, builder, arguments[position])
        rows, columns = cgutils.unpack_tuple(builder, array.shape)
        stride = builder.sdiv(cgutils.unpack_tuple(builder, array.strides)[0], rows.type(8))
        leading = larger(larger(stride, columns), rows.type(1))
        return [builder.bitcast(array.data, cgutils.voidptr_t), size(leading)], rows, columns

    (a, a_rows, a_columns), (b, _, _), (out, rows, columns) = unpack(1), unpack(3), unpack(6)
    inner = builder.select(flip_a, a_rows, a_columns)
    # BLAS reads columns where we store rows, so it computes the transpose, b' a'.
    passed = [letter(flip_b), letter(flip_a), size(columns), size(rows), size(inner)]
    passed += [pointer(scale), *b, *a, pointer(keep), *out]
    prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(passed))
    builder.call(cgutils.get_or_insert_function(builder.module, prototype, _SYMBOL), passed)
    return context.get_dummy_value()


def _type_product(
    context: Any, scale: Any, a: Any, flip_a: Any, b: Any, flip_b: Any, keep: Any, out: Any
) -> Any:
    """``out = scale * a b + keep * out``, with `a` or `b` transposed where flipped.

    The matrices may be blocks of larger ones, but each row must be contiguous. Shapes are not
    checked.
    """
    matrices = (a, b, out)
    if any(m.ndim != 2 or m.layout == "F" or m.dtype != types.float64 for m in matrices):
        return None
    real, flag = types.float64, types.boolean
    return types.void(real, a, flag, b, flag, real, out), _emit_product


gemm: Any = intrinsic(_type_product)

# NumPy booleans: numba would compile a function again for each literal True and False.
AS_IS, FLIPPED = np.bool_(False), np.bool_(True)


@kernel
def product(a: np.ndarray, flip_a: bool, b: np.ndarray, flip_b: bool) -> np.ndarray:
    """Return ``a b`` as a new matrix, with `a` or `b` transposed where flipped."""
    out = np.empty((a.shape[1] if flip_a else a.shape[0], b.shape[0] if flip_b else b.shape[1]))
    gemm(1.0, a, flip_a, b, flip_b, 0.0, out)
    return out
