"""A numba type that holds 16 doubles or 32 singles and computes on all of them at once.

It is one LLVM vector of 1,024 bits, which is split over whatever registers the processor has.
Unlike a loop left to the auto-vectoriser, it stays in registers. Arithmetic and comparisons work
as on NumPy arrays, with plain numbers broadcast. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# Several registers' worth, so that the processor has other work while a multiply-add completes.
WIDTH = 16

# For annotations: the values exist only inside compiled code.
Lanes = Any

_INT32 = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, element: Any, count: int = 0) -> None:
        self.element = element
        self.count = count or 64 * WIDTH // element.bitwidth
        super().__init__(f"Lanes({element}, {self.count})")


_DOUBLES, _SINGLES = LanesType(types.float64), LanesType(types.float32)


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _shuffle(builder: Any, left: Any, right: Any, picks: Iterable[int]) -> Any:
    order = list(picks)
    return builder.shuffle_vector(left, right, ir.VectorType(_INT32, len(order))(order))


def _joined(builder: Any, vectors: list[Any]) -> Any:
    """Vectors of one length, end to end. Their number is a power of two."""
    if len(vectors) == 1:
        return vectors[0]
    half = len(vectors) // 2
    left, right = _joined(builder, vectors[:half]), _joined(builder, vectors[half:])
    return _shuffle(builder, left, right, range(2 * left.type.count))


def _lanes_among(kinds: Iterable[Any]) -> Any:
    """The one lanes type among these, if all the others are plain numbers."""
    found = [kind for kind in set(kinds) if not isinstance(kind, types.Number)]
    return found[0] if len(found) == 1 and isinstance(found[0], LanesType) else None


def _lanewise(lanes: LanesType, emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that broadcasts plain numbers to `lanes` and then calls `emit`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def broadcast(value: Any, kind: Any) -> Any:
            if isinstance(kind, LanesType):
                return value
            empty = context.get_value_type(lanes)(ir.Undefined)
            scalar = context.cast(builder, value, kind, lanes.element)
            one = builder.insert_element(empty, scalar, _INT32(0))
            return builder.shuffle_vector(one, empty, ir.VectorType(_INT32, lanes.count)(None))

        return emit(builder, *map(broadcast, values, signature.args))

    return generate


def _llvm_function(name: str, lanes: LanesType) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        signature = ir.FunctionType(values[0].type, [value.type for value in values])
        full_name = f"llvm.{name}.v{lanes.count}f{lanes.element.bitwidth}"
        function = cgutils.get_or_insert_function(builder.module, signature, full_name)
        return builder.call(function, values)

    return _lanewise(lanes, emit)


def _define_operator(symbol: Any, for_floats: str | None, for_bits: str | None) -> None:
    """Give lanes a Python operator, from the name of an LLVM instruction or comparison."""
    compares = for_floats in ("<", ">", "==")

    def instruction(lanes: LanesType) -> Any:
        return for_floats if isinstance(lanes.element, types.Float) else for_bits

    def result(left: Any, right: Any) -> LanesType | None:
        lanes = _lanes_among((left, right))
        if lanes is None or instruction(lanes) is None:
            return None
        return LanesType(types.boolean, lanes.count) if compares else lanes

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _lanes_among(signature.args)

        def emit(builder: Any, left: Any, right: Any) -> Any:
            if compares:
                return builder.fcmp_ordered(for_floats, left, right)
            return getattr(builder, instruction(lanes))(left, right)

        return _lanewise(lanes, emit)(context, builder, signature, values)

    type_callable(symbol)(lambda _: result)
    for pair in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(symbol, *pair)(generate)


_define_operator(operator.add, "fadd", "add")
_define_operator(operator.sub, "fsub", "sub")
_define_operator(operator.mul, "fmul", "mul")
_define_operator(operator.truediv, "fdiv", None)
_define_operator(operator.lt, "<", None)
_define_operator(operator.gt, ">", None)
_define_operator(operator.eq, "==", None)
_define_operator(operator.and_, None, "and_")
_define_operator(operator.or_, None, "or_")
_define_operator(operator.xor, None, "xor")
_define_operator(operator.lshift, None, "shl")
_define_operator(operator.rshift, None, "lshr")


@intrinsic
def full(_: Any, value: Any) -> Any:
    """The same double in every lane."""
    return _DOUBLES(value), _lanewise(_DOUBLES, lambda _, lanes: lanes)


@intrinsic
def full_like(_: Any, model: Any, value: Any) -> Any:
    return model(model, value), _lanewise(model, lambda _, __, lanes: lanes)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a × b + c, as one instruction where the processor has it."""
    lanes = _lanes_among((a, b, c))
    return lanes(a, b, c), _llvm_function("fmuladd", lanes)


@intrinsic
def magnitude(_: Any, lanes: Any) -> Any:
    return lanes(lanes), _llvm_function("fabs", lanes)


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    lanes = _lanes_among((chosen, otherwise))
    select = _lanewise(lanes, lambda builder, *operands: builder.select(*operands))
    return lanes(mask, chosen, otherwise), select


@intrinsic
def at_least(_: Any, value: Any, floor: Any) -> Any:
    """The larger of the two; NaN where `value` is NaN."""

    def emit(builder: Any, value: Any, floor: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", floor, value), floor, value)

    return value(value, floor), _lanewise(value, emit)


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(mask.count))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(mask), generate


@intrinsic
def reinterpret(_: Any, lanes: Any) -> Any:
    """The bits of singles as unsigned integers, or the reverse."""
    other, element = (_SINGLES, ir.FloatType())
    if lanes == _SINGLES:
        other, element = LanesType(types.uint32), _INT32
    vector = ir.VectorType(element, lanes.count)
    return other(lanes), _lanewise(lanes, lambda builder, bits: builder.bitcast(bits, vector))


@intrinsic
def to_singles(_: Any, first: Any, second: Any) -> Any:
    """Two sets of doubles as one of singles."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        both = _shuffle(builder, left, right, range(2 * WIDTH))
        return builder.fptrunc(both, ir.VectorType(ir.FloatType(), 2 * WIDTH))

    return _SINGLES(_DOUBLES, _DOUBLES), _lanewise(_DOUBLES, emit)


@intrinsic
def to_doubles(_: Any, singles: Any, half: Any) -> Any:
    """The first (0) or second (1) set of doubles that went into `to_singles`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both, second = values[0], cgutils.as_bool_bit(builder, values[1])
        low, high = (_shuffle(builder, both, both, range(at, at + WIDTH)) for at in (0, WIDTH))
        chosen = builder.select(second, high, low)
        return builder.fpext(chosen, context.get_value_type(_DOUBLES))

    return _DOUBLES(_SINGLES, types.intp), generate


def _address(context: Any, builder: Any, signature: Any, values: Any, offset: Any = None) -> Any:
    """The element that the leading (contiguous array, flat index) arguments name."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(data, [values[1] if offset is None else builder.add(values[1], offset)])


def _lanes_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.get_value_type(LanesType(signature.args[0].dtype))
    return builder.bitcast(_address(context, builder, signature, values), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """The lanes that begin at array.flat[start]."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_lanes_address(context, builder, signature, values), align=4)

    return LanesType(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _lanes_address(context, builder, signature, values), align=4)

    return types.void(array, types.intp, LanesType(array.dtype)), generate


@intrinsic
def load_two_columns(_: Any, array: Any, start: Any, row_length: Any) -> Any:
    """Two neighbouring columns of WIDTH rows: half the loads of fetching them one by one."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def pair(row: int) -> Any:
            offset = builder.mul(values[2], values[2].type(row))
            address = _address(context, builder, signature, values, offset)
            pointer = ir.VectorType(ir.DoubleType(), 2).as_pointer()
            return builder.load(builder.bitcast(address, pointer), align=8)

        left, right = [], []
        for row in range(0, WIDTH, 4):
            even = _shuffle(builder, pair(row), pair(row + 2), range(4))
            odd = _shuffle(builder, pair(row + 1), pair(row + 3), range(4))
            left.append(_shuffle(builder, even, odd, (0, 4, 2, 6)))
            right.append(_shuffle(builder, even, odd, (1, 5, 3, 7)))
        return cgutils.pack_array(builder, [_joined(builder, left), _joined(builder, right)])

    return types.UniTuple(_DOUBLES, 2)(array, types.intp, types.intp), generate


@intrinsic
def take(_: Any, array: Any, positions: Any) -> Any:
    """array[positions]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The positions are written to memory and read back one by one, because taking them out of
        # the registers would keep the vector units busy. The loads are atomic only because the
        # optimiser would otherwise undo this.
        spilled = cgutils.alloca_once_value(builder, values[1])
        words = builder.bitcast(spilled, ir.IntType(64).as_pointer())
        taken = context.get_value_type(_DOUBLES)(ir.Undefined)
        for index in range(WIDTH):
            position = builder.load_atomic(builder.gep(words, [_INT32(index)]), "monotonic", 8)
            address = _address(context, builder, signature, (values[0], position))
            taken = builder.insert_element(taken, builder.load(address), _INT32(index))
        return taken

    return _DOUBLES(array, LanesType(types.uint64)), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring array.flat[index] into the cache. An index past the end is harmless."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        # For reading, into all caches, as data.
        builder.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])

    return types.void(array, types.intp), generate
