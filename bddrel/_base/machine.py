"""What this machine or container has: cores and memory."""

import os
import sys
from collections.abc import Iterator


def core_count() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def resident_bytes(pid: int) -> int:
    """Return the memory that a process holds now; 0 if it has ended."""
    if sys.platform == "linux":
        pages = _read(f"/proc/{pid}/statm").split()
        return int(pages[1]) * os.sysconf("SC_PAGE_SIZE") if pages else 0
    import psutil

    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:
        return 0


def free_bytes() -> int:
    """Return the memory that is free on the machine or in the container, whichever is less."""
    if sys.platform == "linux":
        machine = 1024 * _field(_read("/proc/meminfo"), "MemAvailable:")
        machine = machine or os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        return min([machine, *container_room(_read("/proc/self/cgroup"), "/sys/fs/cgroup")])
    import psutil

    return int(psutil.virtual_memory().available)


def container_room(membership: str, mount: str) -> Iterator[int]:
    """Yield the room left under each control-group limit, of version 1 or 2, on this process."""
    for line in membership.splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            folder, limit_file, used_field = mount, "memory.max", "anon"
        elif "memory" in controllers.split(","):
            folder, limit_file, used_field = f"{mount}/memory", "memory.limit_in_bytes", "total_rss"
        else:
            continue
        steps = [step for step in path.split("/") if step]
        for depth in range(len(steps) + 1):
            group = "/".join([folder, *steps[:depth]])
            limit = _read(f"{group}/{limit_file}").strip()
            if limit.isdigit():
                yield max(0, int(limit) - _field(_read(f"{group}/memory.stat"), used_field))


def _read(path: str) -> str:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read()
    except OSError:
        return ""


def _field(text: str, key: str) -> int:
    words = text.split()
    return int(words[words.index(key) + 1]) if key in words else 0
