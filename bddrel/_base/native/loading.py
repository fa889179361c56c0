"""Making a kernel callable: its machine code is read or compiled, and linked into this process."""

import ctypes
import functools
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from .kinds import BOOL, FLOAT, INT, NOTHING, UINT, Parameter, UnsupportedError, parameter_for
from .store import Entry

_C_TYPES: dict[object, Any] = {
    BOOL: ctypes.c_bool,
    INT: ctypes.c_int64,
    UINT: ctypes.c_uint64,
    FLOAT: ctypes.c_double,
    NOTHING: None,
}
# What compiled code may call. LLVM ends the process if it cannot find a function.
_C_LIBRARY = "ceil exp exp2 expm1 floor log log10 log1p log2 memcpy memmove memset pow rint sqrt"

_linked: dict[str, Callable[..., Any]] = {}


def load(kernel: FunctionType, arguments: Sequence[object]) -> Callable[..., Any]:
    """Return the kernel as a C function for arguments like these. Calls release the GIL."""
    parameters = [parameter_for(argument) for argument in arguments]
    engine = _engine()
    entry = Entry(kernel, (llvmlite.__version__, _processor(), parameters))
    if entry.symbol not in _linked:
        content = entry.read()
        if content is None:
            content = _compile(kernel, parameters, entry.symbol)
            entry.write(content)
        result, _, code = content.partition(b"\n")
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        address = engine.get_function_address(entry.symbol)
        if not address:
            raise UnsupportedError("LLVM did not link the code")
        takes = [_C_TYPES.get(parameter.kind, ctypes.py_object) for parameter in parameters]
        _linked[entry.symbol] = ctypes.CFUNCTYPE(_C_TYPES[result.decode()], *takes)(address)
    return _linked[entry.symbol]


def _compile(kernel: FunctionType, parameters: list[Parameter], symbol: str) -> bytes:
    """Return a line with the kind of the result, and then an object file."""
    from .translation import translate

    text, result = translate(kernel, parameters, symbol)
    machine, module = _machine(), llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    return f"{result}\n".encode() + bytes(machine.emit_object(module))


@functools.cache
def _processor() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> Any:
    triple, name, features = _processor()
    target = llvm.Target.from_triple(triple)
    reloc = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(name, features, opt=3, reloc=reloc, jit=True)


@functools.cache
def _engine() -> Any:
    """Return the linker, having checked what the compiled code takes for granted."""
    if llvm.llvm_version_info[0] < 20:  # later versions need no such call, and refuse it
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    if not all(map(llvm.address_of_symbol, _C_LIBRARY.split())):
        raise UnsupportedError("the C library is out of LLVM's reach")
    probe = np.zeros((3, 5))
    fields = (ctypes.c_size_t * 4).from_address(id(probe) + object.__basicsize__)
    expected = [probe.ctypes.data, list(probe.shape), list(probe.strides)]
    pair = (ctypes.c_int64 * 2).from_address
    if fields[0] != expected[0] or [list(pair(fields[i])) for i in (2, 3)] != expected[1:]:
        raise UnsupportedError("arrays are laid out in an unknown way")
    return engine
