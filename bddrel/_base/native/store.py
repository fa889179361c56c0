"""Keeping machine code on disk. A file that is stale, damaged or foreign counts as missing."""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType

from ..errors import ModelError
from ..files import write_atomically

_HERE = os.path.dirname(os.path.abspath(__file__))
_SEAL_BYTES = hashlib.sha256().digest_size


class Entry:
    """The place for one kernel's code, for one `target`: a processor and kinds of arguments.

    A file starts with a hash of its content and of all that the content was made from.
    """

    def __init__(self, kernel: FunctionType, target: object) -> None:
        place = repr((_HERE, kernel.__module__, kernel.__name__, sys.version, target)).encode()
        self._name = f"{kernel.__name__.strip('_')}-{hashlib.sha256(place).hexdigest()[:16]}.kernel"
        self._origin = place + _translator() + ascii(list(_ingredients(kernel, set()))).encode()
        self.symbol = f"bddrel_{hashlib.sha256(self._origin).hexdigest()[:32]}"

    def read(self) -> bytes | None:
        """Return what was written, if it is still valid."""
        for folder in _folders():
            with contextlib.suppress(OSError), open(os.path.join(folder, self._name), "rb") as file:
                seal, content = file.read(_SEAL_BYTES), file.read()
                if seal == self._seal(content):
                    return content
        return None

    def write(self, content: bytes) -> None:
        """Keep `content` in the first folder that takes it, if any does."""
        for folder in _folders():
            with contextlib.suppress(OSError, ModelError):
                os.makedirs(folder, exist_ok=True)
                write_atomically(os.path.join(folder, self._name), self._seal(content) + content)
                return

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._origin + content).digest()


def _folders() -> list[str]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [os.path.join(chosen, "bddrel")]
    users = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    users = users or os.path.expanduser("~/.cache")
    # Without a home, "~" stays as it is, and would name a folder in the working directory.
    own = [os.path.join(users, "bddrel")] if os.path.isabs(users) else []
    return [os.path.join(_HERE, "__pycache__"), *own]


def _ingredients(thing: object, seen: set[object]) -> Iterator[object]:
    """Yield a function's bytecode, and that of the helpers and constants that it may use."""
    if not isinstance(thing, FunctionType):
        yield thing.__name__ if isinstance(thing, ModuleType) else repr(thing).split(" at 0x")[0]
    elif thing in seen:
        yield thing.__module__, thing.__name__
    else:
        seen.add(thing)
        code, scope = thing.__code__, thing.__globals__
        yield thing.__module__, thing.__name__, code.co_code, code.co_consts, code.co_names
        modules = [scope[name] for name in code.co_names if isinstance(scope.get(name), ModuleType)]
        for names in (scope, *map(vars, modules)):
            for name in code.co_names:
                if name in names:
                    yield name, list(_ingredients(names[name], seen))


@functools.cache
def _translator() -> bytes:
    """Return a hash of the source in this folder."""
    digest = hashlib.sha256()
    for name in sorted(os.listdir(_HERE)):
        if name.endswith(".py"):
            with open(os.path.join(_HERE, name), "rb") as file:
                digest.update(file.read())
    return digest.digest()
