"""Telling why a worker process ended, from its exit status and its last words."""

import re
import signal

from ..._base.errors import Advice, BddrelError, LimitError

_LESS_MEMORY = Advice(
    "try engine='auto' or a lower memory_limit", "try --engine auto or a lower --memory-limit"
)
_ANOTHER_ENGINE = Advice("try another engine", "try another --engine")
_NO_MEMORY = re.compile(
    "MemoryError|memory allocation of .* failed|out of memory|Cannot allocate memory", re.IGNORECASE
)
_WINDOWS_STATUSES = {
    0xC0000005: "crashed with an access violation",
    0xC0000017: "ran out of memory",
    0xC00000FD: "overflowed its stack",
    0xC0000135: "lacks a DLL",
    0xC000013A: "was interrupted",
    0xC0000409: "was aborted",
}
_SIGKILL = 9  # which Windows has no name for


def ending_error(engine: str, status: int | None, messages: str) -> BddrelError:
    """Return the error for a worker that gave no reply. `messages` is its standard error."""
    subject, how = f"the {engine} engine's process", _how(status)
    if status == -_SIGKILL:
        problem = f"{subject} {how}, by a user or by the system when memory is short"
        return LimitError(problem, _LESS_MEMORY)
    if _NO_MEMORY.search(f"{how} {messages}"):
        return LimitError(f"{subject} ran out of memory", _LESS_MEMORY)
    lines = [line.strip() for line in messages.splitlines() if line.strip()]
    # Rust ends a panic with a note on backtraces.
    last = next((f": {line[:300]}" for line in lines[::-1] if not line.startswith("note:")), "")
    return BddrelError(f"{subject} {how}{last}", _ANOTHER_ENGINE)


def _how(status: int | None) -> str:
    if status is None:
        return "stopped answering"
    if status >= 0:
        return _WINDOWS_STATUSES.get(status, f"ended with the status {status}")
    try:
        return f"was killed by {signal.Signals(-status).name}"
    except ValueError:
        return f"was killed by the signal {-status}"
