"""LLVM instructions for Python's arithmetic, on integers that fit 64 bits and on doubles."""

import ast
from typing import Any, NamedTuple

from llvmlite import ir

from .kinds import (
    BOOL,
    FLOAT,
    INT,
    NOTHING,
    NUMBERS,
    UINT,
    ArrayKind,
    Kind,
    TupleKind,
    UnsupportedError,
    common_kind,
    number_kind,
    result_kind,
)

WORD, BYTE, DOUBLE = ir.IntType(64), ir.IntType(8), ir.DoubleType()
_TYPES = {BOOL: ir.IntType(1), INT: WORD, UINT: WORD, FLOAT: DOUBLE, NOTHING: BYTE}
_RELATIONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_ON_FLOATS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_ON_INTEGERS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul"}
_ON_BITS = {ast.BitAnd: "and_", ast.BitOr: "or_", ast.BitXor: "xor"}


class Value(NamedTuple):
    """A value in LLVM, with its kind."""

    kind: Kind
    code: Any


def llvm_type(kind: Kind) -> Any:
    """Return how a kind is held. An array is its address, its shape and its strides in bytes."""
    if isinstance(kind, ArrayKind):
        return ir.LiteralStructType([BYTE.as_pointer(), *[WORD] * (2 * kind.ndim)])
    if isinstance(kind, TupleKind):
        return ir.LiteralStructType([llvm_type(item) for item in kind.items])
    return _TYPES[kind]


def constant(known: Any) -> Value:
    """Return a number, None or a tuple of them as a value."""
    if known is None:
        return Value(NOTHING, BYTE(0))
    if isinstance(known, tuple):
        items = [constant(item) for item in known]
        kind = TupleKind(tuple(item.kind for item in items))
        return Value(kind, llvm_type(kind)([item.code for item in items]))
    number = number_kind(known)
    return Value(number, _TYPES[number](float(known) if number == FLOAT else int(known)))


class Arithmetic:
    """Writes operations on numbers and tuples into one function."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def packed(self, kind: Kind, parts: list[Any]) -> Value:
        """Put the parts of a tuple or an array together."""
        whole = llvm_type(kind)(ir.Undefined)
        for place, part in enumerate(parts):
            whole = self.builder.insert_value(whole, part, place)
        return Value(kind, whole)

    def tuple_of(self, items: list[Value]) -> Value:
        return self.packed(TupleKind(tuple(i.kind for i in items)), [i.code for i in items])

    def items_of(self, value: Value) -> list[Value]:
        if not isinstance(value.kind, TupleKind):
            raise UnsupportedError(f"{value.kind} in place of a tuple")
        kinds = enumerate(value.kind.items)
        return [Value(kind, self.builder.extract_value(value.code, i)) for i, kind in kinds]

    def cast(self, value: Value, kind: Kind) -> Any:
        """Convert as `bool`, `int` and `float` do."""
        build, (source, code) = self.builder, value
        if source == kind or (isinstance(kind, ArrayKind) and common_kind(source, kind) == kind):
            return code
        if isinstance(kind, TupleKind):
            pairs = zip(self.items_of(value), kind.items, strict=True)
            return self.packed(kind, [self.cast(*pair) for pair in pairs]).code
        if source not in NUMBERS or kind not in NUMBERS:
            raise UnsupportedError(f"{source} in place of {kind}")
        if kind == BOOL:
            return self.compare(ast.NotEq, value, constant(0))
        if kind == FLOAT:
            return (build.sitofp if source == INT else build.uitofp)(code, DOUBLE)
        if source == FLOAT:
            return (build.fptosi if kind == INT else build.fptoui)(code, WORD)
        return build.zext(code, WORD)

    def choose(self, condition: Any, if_true: Value, if_false: Value) -> Value:
        kind = common_kind(if_true.kind, if_false.kind)
        sides = self.cast(if_true, kind), self.cast(if_false, kind)
        return Value(kind, self.builder.select(condition, *sides))

    def compare(self, relation: type, left: Value, right: Value) -> Any:
        if relation not in _RELATIONS:
            raise UnsupportedError(f"the comparison {relation.__name__}")
        build, sign = self.builder, _RELATIONS[relation]
        kind = result_kind(left.kind, right.kind, INT)
        a, b = self.cast(left, kind), self.cast(right, kind)
        if kind == FLOAT:
            return (build.fcmp_unordered if sign == "!=" else build.fcmp_ordered)(sign, a, b)
        if kind == UINT:  # one more bit holds both the signed and the unsigned
            a = (build.sext if left.kind == INT else build.zext)(a, ir.IntType(65))
            b = (build.sext if right.kind == INT else build.zext)(b, ir.IntType(65))
        return build.icmp_signed(sign, a, b)

    def extreme(self, relation: type, values: list[Value]) -> Value:
        """Return the least (`ast.Lt`) or the greatest (`ast.Gt`), and the first among equals."""
        best = values[0]
        for value in values[1:]:
            best = self.choose(self.compare(relation, value, best), value, best)
        return best

    def negated(self, value: Value) -> Value:
        if value.kind == FLOAT:
            return Value(FLOAT, self.builder.fneg(value.code))
        return self.binary(ast.Sub, constant(0), value)

    def library(self, name: str, *values: Value) -> Value:
        """Call a function of doubles from LLVM or the C library."""
        module, signature = self.builder.module, ir.FunctionType(DOUBLE, [DOUBLE] * len(values))
        function = module.globals.get(name) or ir.Function(module, signature, name)
        return Value(FLOAT, self.builder.call(function, [self.cast(v, FLOAT) for v in values]))

    def binary(self, op: type, left: Value, right: Value) -> Value:
        build, kind = self.builder, result_kind(left.kind, right.kind)
        if kind != BOOL or op not in _ON_BITS:
            kind = result_kind(kind, FLOAT if op is ast.Div else INT)
        a, b = self.cast(left, kind), self.cast(right, kind)
        if kind == FLOAT:
            if op in _ON_FLOATS:
                return Value(kind, getattr(build, _ON_FLOATS[op])(a, b))
            if op is ast.Pow:
                return self.library("llvm.pow.f64", left, right)
        elif op in _ON_BITS:
            return Value(kind, getattr(build, _ON_BITS[op])(a, b))
        elif op in _ON_INTEGERS:  # only unsigned integers may wrap around
            flags = ["nsw"] if kind == INT else []
            return Value(kind, getattr(build, _ON_INTEGERS[op])(a, b, flags=flags))
        elif op in (ast.LShift, ast.RShift):
            return self._shifted(op, Value(result_kind(left.kind, INT), a), b)
        elif op in (ast.FloorDiv, ast.Mod):
            return Value(kind, self._divided(kind, a, b)[op is ast.Mod])
        raise UnsupportedError(f"the operator {op.__name__} on {kind}")

    def _shifted(self, op: type, value: Value, places: Any) -> Value:
        """Shift, also by 64 places or more, which LLVM leaves undefined."""
        build, (kind, code) = self.builder, value
        near = build.icmp_unsigned("<", places, WORD(64))
        if op is ast.RShift and kind == INT:
            return Value(kind, build.ashr(code, build.select(near, places, WORD(63))))
        shifted = (build.shl if op is ast.LShift else build.lshr)(code, places)
        return Value(kind, build.select(near, shifted, WORD(0)))

    def _divided(self, kind: Kind, a: Any, b: Any) -> tuple[Any, Any]:
        """Return the quotient, rounded down, and the remainder. By zero both are 0, as in NumPy."""
        build = self.builder
        by_zero = build.icmp_signed("==", b, WORD(0))
        a, b = build.select(by_zero, WORD(0), a), build.select(by_zero, WORD(1), b)
        if kind == UINT:
            return build.udiv(a, b), build.urem(a, b)
        quotient, rest = build.sdiv(a, b), build.srem(a, b)
        opposite = build.icmp_signed("<", build.xor(rest, b), WORD(0))
        too_high = build.and_(opposite, build.icmp_signed("!=", rest, WORD(0)))
        return (
            build.sub(quotient, build.zext(too_high, WORD)),
            build.add(rest, build.select(too_high, b, WORD(0))),
        )
