"""Translating a kernel and its helpers from Python source into a module of LLVM.

A variable has one kind throughout its function: the widest that is assigned to it. So a function
is written again until no variable widens.
"""

import ast
import functools
import inspect
from collections.abc import Callable, Sequence
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from llvmlite import ir

from .expressions import Expressions
from .kinds import (
    BOOL,
    INT,
    NOTHING,
    UINT,
    ArrayKind,
    Kind,
    Parameter,
    UnsupportedError,
    common_kind,
)
from .numbers import BYTE, Value, constant, llvm_type

_RESULT = "return"  # held like a variable, under a name that none can have


class _Written(NamedTuple):
    function: Any
    result: Kind


def translate(kernel: FunctionType, parameters: Sequence[Parameter], name: str) -> tuple[str, str]:
    """Return a module with the C function `name`, and the kind of that function's result.

    It takes arrays as Python objects, and takes and returns a bool as a byte.
    """
    module = _Module()
    inner = module.written(kernel, tuple(parameter.kind for parameter in parameters))
    if not isinstance(inner.result, str):
        raise UnsupportedError(f"{kernel.__name__} returns more than a number")

    def c_type(kind: Kind) -> Any:
        if isinstance(kind, ArrayKind):
            return BYTE.as_pointer()
        return BYTE if kind == BOOL else llvm_type(kind)

    signature = ir.FunctionType(c_type(inner.result), [c_type(p.kind) for p in parameters])
    entry = ir.Function(module.code, signature, name)
    entry.attributes.add("nounwind")
    build = ir.IRBuilder(entry.append_basic_block())
    arguments = [
        Expressions(build, kernel).unboxed(given, parameter).code
        if isinstance(parameter.kind, ArrayKind)
        else build.trunc(given, llvm_type(parameter.kind))
        for given, parameter in zip(entry.args, parameters, strict=True)
    ]
    build.ret(build.zext(build.call(inner.function, arguments), signature.return_type))
    return str(module.code), inner.result


class _Module:
    def __init__(self) -> None:
        self.code = ir.Module()
        self._written: dict[object, _Written] = {}

    def written(self, function: FunctionType, kinds: tuple[Kind, ...]) -> _Written:
        """Return the function for arguments of these kinds, writing it on first need."""
        if (function, kinds) not in self._written:
            definition, variables = _definition(function), dict[str, Kind]()
            while True:
                body = _Body(self, function, kinds, variables)
                body.write_all(definition)
                if not body.outdated:
                    break
                del self.code.globals[body.builder.function.name]
            self._written[function, kinds] = _Written(body.builder.function, variables[_RESULT])
        return self._written[function, kinds]


class _Body(Expressions):
    """One try at writing a function. It is `outdated` if it had to widen one of `variables`."""

    def __init__(
        self,
        module: _Module,
        function: FunctionType,
        kinds: tuple[Kind, ...],
        variables: dict[str, Kind],
    ) -> None:
        # The first try guesses that nothing is returned.
        self._returns = variables.get(_RESULT, NOTHING)
        signature = ir.FunctionType(llvm_type(self._returns), [llvm_type(kind) for kind in kinds])
        code = ir.Function(module.code, signature, module.code.get_unique_name("inlined"))
        code.linkage = "internal"
        code.attributes.add("alwaysinline")
        self._entry = ir.IRBuilder(code.append_basic_block())
        super().__init__(ir.IRBuilder(code.append_basic_block()), function)
        self._module, self._variables = module, variables
        self._arguments = list(map(Value, kinds, code.args))
        self._slots: dict[tuple[str, Kind], Any] = {}
        self._loops: list[tuple[Any, Any]] = []  # where `continue` and `break` lead
        self.outdated = False

    def write_all(self, definition: ast.FunctionDef) -> None:
        """Write the whole function."""
        names, first = [argument.arg for argument in definition.args.args], self.builder.block
        given = definition.args
        if given.posonlyargs or given.kwonlyargs or given.vararg or given.kwarg:
            raise UnsupportedError(f"the special parameters of {definition.name}")
        if len(names) != len(self._arguments):
            raise UnsupportedError(f"{len(self._arguments)} arguments for {definition.name}")
        for name, argument in zip(names, self._arguments, strict=True):
            self._set(name, argument)
        self._statements(definition.body)
        if not self.builder.block.is_terminated:
            self._statement(ast.Return())
        self._entry.branch(first)

    def variable(self, name: str) -> Value:
        if name not in self._variables:
            raise UnsupportedError(f"{name} is used above its first assignment")
        return Value(self._variables[name], self.builder.load(self._slot(name)))

    def call_helper(self, helper: FunctionType, arguments: list[Value]) -> Value:
        written = self._module.written(helper, tuple(argument.kind for argument in arguments))
        codes = [argument.code for argument in arguments]
        return Value(written.result, self.builder.call(written.function, codes))

    def _slot(self, name: str) -> Any:
        kind = self._variables[name]
        if (name, kind) not in self._slots:
            slot = self._slots[name, kind] = self._entry.alloca(llvm_type(kind))
            self._entry.store(llvm_type(kind)(None), slot)
        return self._slots[name, kind]

    def _set(self, name: str, value: Value) -> None:
        before = self._variables.setdefault(name, value.kind)
        kind = self._variables[name] = common_kind(before, value.kind)
        self.outdated |= kind != before
        self.builder.store(self.cast(value, kind), self._slot(name))

    def _assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(name):
                self._set(name, value)
            case ast.Subscript(array, index):
                self.write(self.view(self.value(array), self.indices(index)), value)
            case ast.Tuple(targets) if len(targets) == len(self.items_of(value)):
                for pair in zip(targets, self.items_of(value), strict=True):
                    self._assign(*pair)
            case _:
                raise UnsupportedError(f"assigning {value.kind} to {ast.unparse(target)}")

    def _statements(self, nodes: list[ast.stmt], then: Any = None) -> None:
        """Write statements, and go to the block `then` unless they have gone elsewhere."""
        for node in nodes:
            try:
                if not self.builder.block.is_terminated:
                    self._statement(node)
            except UnsupportedError as error:
                error.add_note(f"in {self.function.__name__}, line {node.lineno}")
                raise
        if then and not self.builder.block.is_terminated:
            self.builder.branch(then)

    def _statement(self, node: ast.stmt) -> None:
        build = self.builder
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(expression):
                self.value(expression)
            case ast.Assign(targets, expression):
                value = self.value(expression)
                for target in targets:
                    self._assign(target, value)
            case ast.AnnAssign(target, _, ast.expr() as expression):
                self._assign(target, self.value(expression))
            case ast.AugAssign(ast.Name(name), op, expression):
                self._set(name, self.binary(type(op), self.variable(name), self.value(expression)))
            case ast.AugAssign(ast.Subscript(array, index), op, expression):
                item = self.view(self.value(array), self.indices(index))
                self.write(item, self.binary(type(op), self.read(item), self.value(expression)))
            case ast.If(test, body, otherwise):
                self._branch(self.truth(test), body, otherwise)
            case ast.While(test, body, []):
                self._loop(lambda: self.truth(test), lambda: None, body, _is_true(test))
            case ast.For(target, over, body, []):
                self._count(target, over, body)
            case ast.Continue() | ast.Break():
                build.branch(self._loops[-1][isinstance(node, ast.Break)])
            case ast.Return(returned):
                self._set(_RESULT, self.value(returned) if returned else constant(None))
                self.outdated |= self._variables[_RESULT] != self._returns
                build.ret(self.variable(_RESULT).code)
            case _:
                raise UnsupportedError(ast.unparse(node))

    def _branch(self, condition: Any, *sides: list[ast.stmt]) -> None:
        build = self.builder
        *starts, after = (build.append_basic_block() for _ in range(3))
        build.cbranch(condition, *starts)
        goes_on = False
        for start, side in zip(starts, sides, strict=True):
            build.position_at_end(start)
            self._statements(side)
            if not build.block.is_terminated:
                build.branch(after)
                goes_on = True
        build.position_at_end(after)
        if not goes_on:
            build.unreachable()

    def _loop(
        self,
        test: Callable[[], Any],
        enter: Callable[[], None],
        body: list[ast.stmt],
        endless: bool = False,
    ) -> None:
        build = self.builder
        head, inside, after = (build.append_basic_block() for _ in range(3))
        build.branch(head)
        build.position_at_end(head)
        build.cbranch(test(), inside, after)
        build.position_at_end(inside)
        enter()
        self._loops.append((head, after))
        self._statements(body, then=head)
        self._loops.pop()
        build.position_at_end(after)
        if endless and not any(map(_breaks, body)):
            build.unreachable()

    def _count(self, target: ast.expr, over: ast.expr, body: list[ast.stmt]) -> None:
        """Write a loop over a range, a tuple or an array."""
        whole = None
        if isinstance(over, ast.Call) and self.global_object(over.func) is range:
            given = [self.value(argument) for argument in over.args]
        else:
            whole = self.value(over)
            given = [self.length_of(whole)]
        if any(value.kind not in (BOOL, INT, UINT) for value in given):
            raise UnsupportedError(ast.unparse(over))
        kind = UINT if all(value.kind == UINT for value in given) else INT
        ends = given if len(given) > 1 else [constant(0), *given]
        first, end, step = (Value(kind, self.cast(v, kind)) for v in [*ends, constant(1)][:3])
        counter = f"counter {len(self._loops)} {kind}"
        self._set(counter, first)

        def test() -> Any:
            place, rising = self.variable(counter), self.compare(ast.Gt, step, constant(0))
            below, above = self.compare(ast.Lt, place, end), self.compare(ast.Gt, place, end)
            return self.builder.select(rising, below, above)

        def enter() -> None:
            place = self.variable(counter)
            self._set(counter, self.binary(ast.Add, place, step))
            self._assign(target, self.item_at(whole, place) if whole else place)

        self._loop(test, enter, body)


def _is_true(test: ast.expr) -> bool:
    return isinstance(test, ast.Constant) and bool(test.value)


def _breaks(node: ast.AST) -> bool:
    """Tell whether a statement can leave the loop that it stands in."""
    if isinstance(node, ast.For | ast.While):
        return False
    return isinstance(node, ast.Break) or any(map(_breaks, ast.iter_child_nodes(node)))


def _definition(function: FunctionType) -> ast.FunctionDef:
    """Return a function's syntax, having checked that its file still holds the code that runs."""
    try:
        tree, codes = _parsed("".join(inspect.findsource(function)[0]))
    except (OSError, SyntaxError) as error:
        raise UnsupportedError(f"no source for {function.__name__}") from error
    named = [n for n in tree.body if isinstance(n, ast.FunctionDef) and n.name == function.__name__]
    if len(named) != 1 or function.__code__ not in codes:
        raise UnsupportedError(f"the source of {function.__name__} has changed")
    return named[0]


@functools.lru_cache(8)
def _parsed(source: str) -> tuple[ast.Module, list[CodeType]]:
    tree = ast.parse(source)
    constants = compile(tree, "", "exec", dont_inherit=True).co_consts
    return tree, [code for code in constants if isinstance(code, CodeType)]
