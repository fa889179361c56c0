"""Running one command: its limits, its errors and its exit status."""

import gc
import importlib
import os
import sys
import threading
import time
from collections.abc import Sequence

from .._base.errors import BddrelError, LimitError, command_message
from .._base.provenance import recording
from . import console, status

_OBJECTS_PER_SEARCH = 50_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Without `argv`, it is the process's own."""
    if argv is not None:
        return _guarded(argv)
    # Searching all modules for cycles, as they load and again at exit, is a sixth of a short run.
    gc.set_threshold(_OBJECTS_PER_SEARCH)
    code = _guarded(sys.argv[1:])
    _leave_now_if_busy(code)
    gc.freeze()
    return code


def _guarded(argv: Sequence[str]) -> int:
    try:
        with recording(), console.one_line_warnings(), console.redirected_as_utf8():
            return _run(argv)
    except SystemExit as stop:  # from --help or --version
        return int(stop.code or status.DONE)
    except KeyboardInterrupt:
        console.complain("interrupted")
        return status.INTERRUPTED
    except console.ReaderLeftError:
        return status.DONE
    except LimitError as error:
        console.complain(f"limit reached: {command_message(error)}")
        return status.LIMIT_REACHED
    except MemoryError:
        console.complain("limit reached: the machine ran out of memory")
        return status.LIMIT_REACHED
    except BddrelError as error:
        console.complain(f"error: {command_message(error)}")
        return status.BAD_INPUT
    except Exception as error:
        if os.environ.get("BDDREL_TRACEBACK"):
            raise
        console.complain(
            f"internal error: {type(error).__name__}: {error}; BDDREL_TRACEBACK=1 shows where"
        )
        return status.BAD_INPUT


def _run(argv: Sequence[str]) -> int:
    started = time.monotonic()
    from .._base.limits import budget
    from .._base.options import options
    from .parser import parse_arguments

    args = parse_arguments(argv)
    module, _, function = args.run.partition(":")
    command = getattr(importlib.import_module(module, __package__), function)
    progress = None if args.quiet else console.Progress()
    left = args.time_limit and args.time_limit - (time.monotonic() - started)  # imports count too
    limits = args.time_limit, args.memory_limit
    with options(args.engine, *limits, progress, tolerance=args.tolerance), budget(left):
        code: int = command(args)
    return code


def _leave_now_if_busy(code: int) -> None:
    """End the process without waiting for threads that are still inside a kernel."""
    if any(thread.name.startswith("bddrel") for thread in threading.enumerate()):
        os._exit(code)  # all output has been flushed
