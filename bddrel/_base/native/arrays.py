"""LLVM instructions for NumPy's indexing. Negative indices work, and bounds are not checked."""

import ast
from typing import Any, TypeAlias

from llvmlite import ir

from .kinds import BOOL, FLOAT, INT, UINT, ArrayKind, Parameter, UnsupportedError, item_kind
from .numbers import BYTE, DOUBLE, WORD, Arithmetic, Value, constant

# A position on one axis, or the ends of a slice, either of which may be missing.
Index: TypeAlias = Value | list[Value | None]

_DATA, _SHAPE, _STRIDES = 0, 2, 3  # words of NumPy's array object, after Python's header


class Indexing(Arithmetic):
    """Writes operations on arrays too. An item is first found as an array with no axes."""

    def unboxed(self, array_object: Any, parameter: Parameter) -> Value:
        """Read an array's address, shape and strides from its Python object."""
        build, kind = self.builder, parameter.kind
        assert isinstance(kind, ArrayKind)

        def word(address: Any, place: int) -> Any:
            return build.load(build.gep(build.inttoptr(address, WORD.as_pointer()), [WORD(place)]))

        fields = build.add(build.ptrtoint(array_object, WORD), WORD(object.__basicsize__))
        shape = [word(word(fields, _SHAPE), axis) for axis in range(kind.ndim)]
        strides = [word(word(fields, _STRIDES), axis) for axis in range(kind.ndim)]
        if parameter.contiguous:  # strides that LLVM knows let it use vector instructions
            stride = WORD(kind.size)
            for axis in reversed(range(kind.ndim)):
                strides[axis], stride = stride, build.mul(stride, shape[axis], flags=["nsw"])
        data = build.inttoptr(word(fields, _DATA), BYTE.as_pointer())
        return self.packed(kind, [data, *shape, *strides])

    def shape_of(self, array: Value) -> list[Value]:
        axes = range(_kind_of(array).ndim)
        return [Value(INT, self.builder.extract_value(array.code, 1 + axis)) for axis in axes]

    def view(self, array: Value, indices: list[Index]) -> Value:
        """Return the part of an array that the indices pick."""
        build, kind = self.builder, _kind_of(array)
        if len(indices) > kind.ndim:
            raise UnsupportedError("too many indices")
        data, shape, strides = build.extract_value(array.code, 0), [], []
        for axis, length in enumerate(self.shape_of(array)):
            stride = build.extract_value(array.code, 1 + kind.ndim + axis)
            index = indices[axis] if axis < len(indices) else [None, None]
            if isinstance(index, Value):
                first = self._from_start(index, length)
            else:
                first = self._within(index[0], length) if index[0] else constant(0)
                end = self._within(index[1], length) if index[1] else length
                count = self.extreme(ast.Gt, [self.binary(ast.Sub, end, first), constant(0)])
                shape.append(count.code)
                strides.append(stride)
            data = build.gep(data, [build.mul(first.code, stride, flags=["nsw"])], inbounds=True)
        return self.packed(kind._replace(ndim=len(shape)), [data, *shape, *strides])

    def read(self, view: Value) -> Value:
        """Return the item that a view with no axes holds, and any other view as it is."""
        kind = _kind_of(view)
        if kind.ndim:
            return view
        return self._widened(self.builder.load(self._address(view)), kind)

    def write(self, view: Value, value: Value) -> None:
        kind = _kind_of(view)
        if kind.ndim or not kind.writable:
            raise UnsupportedError("assigning to several items, or to a read-only array")
        self.builder.store(self._narrowed(value, kind), self._address(view))

    def as_item(self, value: Value, kind: ArrayKind) -> Value:
        """Return what an array of this kind would make of a value."""
        return self._widened(self._narrowed(value, kind), kind)

    def _from_start(self, index: Value, length: Value) -> Value:
        if index.kind not in (INT, UINT):
            raise UnsupportedError(f"an index that is {index.kind}")
        negative, signed = self.compare(ast.Lt, index, constant(0)), Value(INT, index.code)
        return self.binary(ast.Add, signed, self.choose(negative, length, constant(0)))

    def _within(self, end: Value, length: Value) -> Value:
        end = self.extreme(ast.Gt, [self._from_start(end, length), constant(0)])
        return self.extreme(ast.Lt, [end, length])

    def _address(self, view: Value) -> Any:
        data = self.builder.extract_value(view.code, 0)
        return self.builder.bitcast(data, _item_type(_kind_of(view)).as_pointer())

    def _widened(self, item: Any, kind: ArrayKind) -> Value:
        build = self.builder
        if kind.letter == "b":
            return Value(BOOL, build.icmp_unsigned("!=", item, BYTE(0)))
        if kind.letter == "f":
            return Value(FLOAT, build.fpext(item, DOUBLE))
        extend = build.sext if kind.letter == "i" else build.zext
        return Value(item_kind(kind), extend(item, WORD))

    def _narrowed(self, value: Value, kind: ArrayKind) -> Any:
        build = self.builder
        narrow = {"b": build.zext, "f": build.fptrunc}.get(kind.letter, build.trunc)
        return narrow(self.cast(value, item_kind(kind)), _item_type(kind))


def _kind_of(array: Value) -> ArrayKind:
    if not isinstance(array.kind, ArrayKind):
        raise UnsupportedError(f"{array.kind} in place of an array")
    return array.kind


def _item_type(kind: ArrayKind) -> Any:
    if kind.letter == "f":
        return DOUBLE if kind.size == 8 else ir.FloatType()
    return ir.IntType(8 * kind.size)
