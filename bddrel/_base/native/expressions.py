"""Translating the expressions of a kernel."""

import ast
import builtins
import functools
import math
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from .arrays import Index, Indexing
from .kinds import BOOL, FLOAT, INT, UINT, ArrayKind, TupleKind, UnsupportedError, common_kind
from .numbers import Value, constant, llvm_type

_CASTS: dict[Any, str] = {bool: BOOL, int: INT, float: FLOAT}
_NUMPY_CASTS = (np.int8, np.int16, np.int32, np.int64, np.uint8, np.uint16, np.uint32, np.uint64)
_ROUNDINGS: dict[Any, str] = {math.floor: "llvm.floor.f64", math.ceil: "llvm.ceil.f64"}
_LIBRARY: dict[Any, str] = {
    getattr(home, name): name if name in ("log1p", "expm1") else f"llvm.{name}.f64"
    for home in (math, np)
    for name in ("exp", "expm1", "fabs", "log", "log1p", "log2", "log10", "sqrt")
} | {np.rint: "llvm.rint.f64", np.floor: "llvm.floor.f64", np.ceil: "llvm.ceil.f64"}


class Expressions(Indexing):
    """Writes expressions. A subclass knows the variables, and how to call a helper."""

    def __init__(self, builder: Any, function: FunctionType) -> None:
        super().__init__(builder)
        self.function = function

    def variable(self, name: str) -> Value:
        raise NotImplementedError

    def call_helper(self, helper: FunctionType, arguments: list[Value]) -> Value:
        raise NotImplementedError

    def value(self, node: ast.expr) -> Value:
        """Write the instructions that compute an expression."""
        match node:
            case ast.Constant(known):
                return constant(known)
            case ast.Name() | ast.Attribute() if self._is_global(node):
                return constant(self.global_object(node))
            case ast.Name(name):
                return self.variable(name)
            case ast.Attribute(array, "shape"):
                return self.tuple_of(self.shape_of(self.value(array)))
            case ast.Attribute(array, "size"):
                times = functools.partial(self.binary, ast.Mult)
                return functools.reduce(times, self.shape_of(self.value(array)), constant(1))
            case ast.Tuple(items):
                return self.tuple_of([self.value(item) for item in items])
            case ast.Subscript(whole, index):
                return self._subscript(self.value(whole), index)
            case ast.BinOp(left, op, right):
                return self.binary(type(op), self.value(left), self.value(right))
            case ast.UnaryOp(ast.USub(), operand):
                return self.negated(self.value(operand))
            case ast.UnaryOp(ast.Invert(), operand):
                inverted = self.value(operand)
                if inverted.kind in (INT, UINT):  # on a bool, Python and NumPy disagree
                    return self.binary(ast.BitXor, inverted, constant(-1))
            case ast.UnaryOp(ast.Not(), operand):
                return Value(BOOL, self.builder.not_(self.truth(operand)))
            case ast.BoolOp(op, operands):
                return self._lazily(op, operands, self.value)
            case ast.Compare(left, relations, rights):
                return self._chain(self.value(left), relations, rights)
            case ast.IfExp(test, if_true, if_false):
                sides = (functools.partial(self.value, side) for side in (if_true, if_false))
                return self._either(self.truth(test), *sides)
            case ast.Call(called, arguments, []):
                return self._call(self.global_object(called), [self.value(a) for a in arguments])
        raise UnsupportedError(ast.unparse(node))

    def truth(self, node: ast.expr) -> Any:
        """Write an expression of which only the truth matters."""
        if isinstance(node, ast.BoolOp):
            return self._lazily(node.op, node.values, lambda n: Value(BOOL, self.truth(n))).code
        return self.cast(self.value(node), BOOL)

    def indices(self, node: ast.expr) -> list[Index]:
        """Write what stands between square brackets."""
        return [
            [self.value(end) if end else None for end in (index.lower, index.upper)]
            if isinstance(index, ast.Slice) and index.step is None
            else self.value(index)
            for index in (node.elts if isinstance(node, ast.Tuple) else [node])
        ]

    def global_object(self, node: ast.expr) -> Any:
        """Return what a global name, or a name in a module, stands for."""
        if self._is_global(node):
            if isinstance(node, ast.Name):
                return (vars(builtins) | self.function.__globals__)[node.id]
            if isinstance(node, ast.Attribute):
                module = self.global_object(node.value)
                if isinstance(module, ModuleType):
                    return getattr(module, node.attr)
        raise UnsupportedError(ast.unparse(node))

    def _is_global(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Attribute):
            return self._is_global(node.value)
        code = self.function.__code__
        return isinstance(node, ast.Name) and node.id not in code.co_varnames + code.co_freevars

    def _subscript(self, whole: Value, index: ast.expr) -> Value:
        if not isinstance(whole.kind, TupleKind):
            return self.read(self.view(whole, self.indices(index)))
        if isinstance(index, ast.Constant) and isinstance(index.value, int):
            return self.items_of(whole)[index.value]
        return self.item_at(whole, self.value(index))

    def item_at(self, whole: Value, place: Value) -> Value:
        """Pick from a tuple or an array, at a place that is known only as the kernel runs."""
        if not isinstance(whole.kind, TupleKind):
            return self.read(self.view(whole, [place]))
        items = self.items_of(whole)
        place, picked = self.binary(ast.Mod, place, constant(len(items))), items[0]
        for number, item in enumerate(items[1:], 1):
            picked = self.choose(self.compare(ast.Eq, place, constant(number)), item, picked)
        return picked

    def length_of(self, whole: Value) -> Value:
        if isinstance(whole.kind, TupleKind):
            return constant(len(whole.kind.items))
        return self.shape_of(whole)[0]

    def _either(self, condition: Any, *sides: Callable[[], Value]) -> Value:
        """Compute the first side if the condition holds, and the second if not."""
        build = self.builder
        *starts, after = (build.append_basic_block() for _ in range(3))
        build.cbranch(condition, *starts)
        ends = []
        for start, side in zip(starts, sides, strict=True):
            build.position_at_end(start)
            ends.append((side(), build.block))
        kind = common_kind(ends[0][0].kind, ends[1][0].kind)
        build.position_at_end(after)
        merged = build.phi(llvm_type(kind))
        for value, block in ends:
            build.position_at_end(block)
            merged.add_incoming(self.cast(value, kind), block)
            build.branch(after)
        build.position_at_end(after)
        return Value(kind, merged)

    def _lazily(
        self, op: ast.boolop, operands: list[ast.expr], evaluate: Callable[[ast.expr], Value]
    ) -> Value:
        first = evaluate(operands[0])
        if len(operands) == 1:
            return first
        sides = [lambda: first, lambda: self._lazily(op, operands[1:], evaluate)]
        return self._either(self.cast(first, BOOL), *sides[:: 1 if isinstance(op, ast.Or) else -1])

    def _chain(self, left: Value, relations: list[ast.cmpop], rights: list[ast.expr]) -> Value:
        right = self.value(rights[0])
        holds = Value(BOOL, self.compare(type(relations[0]), left, right))
        if len(rights) == 1:
            return holds
        rest = functools.partial(self._chain, right, relations[1:], rights[1:])
        return self._either(holds.code, rest, lambda: holds)

    def _call(self, called: Any, arguments: list[Value]) -> Value:
        if isinstance(called, FunctionType):
            return self.call_helper(called, arguments)
        if called in (min, max) and len(arguments) > 1:
            return self.extreme(ast.Lt if called is min else ast.Gt, arguments)
        if len(arguments) == 1:
            (only,) = arguments
            if called is len:
                return self.length_of(only)
            if called is abs and only.kind == FLOAT:
                return self.library("llvm.fabs.f64", only)
            if called is abs:
                negative = self.compare(ast.Lt, only, constant(0))
                return self.choose(negative, self.negated(only), only)
            if called in _CASTS:
                return Value(_CASTS[called], self.cast(only, _CASTS[called]))
            if called in _NUMPY_CASTS:
                dtype = np.dtype(called)
                return self.as_item(only, ArrayKind(dtype.kind, dtype.itemsize, 0, False))
            if called in _ROUNDINGS and only.kind == FLOAT:
                return Value(INT, self.cast(self.library(_ROUNDINGS[called], only), INT))
            if called in _LIBRARY:
                return self.library(_LIBRARY[called], only)
        raise UnsupportedError(f"a call of {called}")
