"""A hint to the processor, for kernels that know where they will read long before they do."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_HINT = "llvm.prefetch"
_READ, _KEEP_NEAR, _DATA = 0, 3, 1


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """`prefetch(array, index)` starts loading an item of a contiguous array. An index beyond it does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
        pointer, integer = ir.IntType(8).as_pointer(), ir.IntType(32)
        form = ir.FunctionType(ir.VoidType(), [pointer, integer, integer, integer])
        hint = builder.module.globals.get(_HINT) or ir.Function(builder.module, form, _HINT)
        address = builder.bitcast(builder.gep(data, [offset]), pointer)
        builder.call(hint, [address, *map(integer, (_READ, _KEEP_NEAR, _DATA))])
        return context.get_dummy_value()

    return types.void(array, index), generate
