"""Reading the DDDMP text that both engines write, which is much faster than walking their nodes."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

import numpy as np

from .protocol import Exported


def exported(write: Callable[[str], object], count: int) -> Exported:
    """Have an engine write one function to a file, and read it without complement edges.

    The engine has `count` variables, and its variable 0 is the program's top level.
    """
    with _scratch_file() as path:
        write(path)
        with open(path, encoding="ascii") as file:
            header = {}
            while (words := file.readline().split())[0] != ".nodes":
                header[words[0]] = words[1:]
            size = int(header[".nnodes"][0])
            file.readline()  # the one terminal
            rows = np.empty((0, 3), np.int32)
            if size > 1:
                rows = np.loadtxt(file, np.int32, usecols=(-3, -2, -1), max_rows=size - 1, ndmin=2)
    by_position = sorted(
        zip(*(map(int, header.get(key, [])) for key in (".permids", ".ids")), strict=True)
    )
    levels = np.array([count - 1 - index for _, index in reversed(by_position)], np.int32)
    # File node k becomes two: 2k - 1 for itself, and 2k - 2 for its complement.
    level, low, high = np.full((3, 2 * size), -1, np.int32)
    level[2::2] = level[3::2] = len(levels) - 1 - rows[:, 0]
    for children, column in ((high, rows[:, 1]), (low, rows[:, 2])):
        children[1::2] = np.append(1, 2 * np.abs(column) - 1 - (column < 0))
        children[::2] = children[1::2] ^ 1
    root = int(header[".rootids"][0])
    return Exported(level, low, high, levels, 2 * abs(root) - 1 - (root < 0))


@contextlib.contextmanager
def _scratch_file() -> Iterator[str]:
    """Give a file in memory where there are such: one on disk costs more than a small diagram."""
    with contextlib.ExitStack() as stack:
        path = ""
        if sys.platform == "linux":
            with contextlib.suppress(AttributeError, OSError):
                stack.callback(os.close, descriptor := os.memfd_create("bddrel"))
                path = f"/proc/self/fd/{descriptor}"
        if not os.access(path, os.W_OK):
            import tempfile

            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bddrel-"))
            path = os.path.join(folder, "function.dddmp")
        yield path
