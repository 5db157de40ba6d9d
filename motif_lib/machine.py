"""What this machine has, and its garbage collector."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_QUICKLY_SEARCHED = 10_000  # objects, in about a millisecond
_FROZEN_BY_PYTHON = 1000  # objects, at most. A program that froze more wants them to stay so


def machine_memory() -> int:
    """This machine's memory in bytes, or its container's limit if that is lower."""
    if not hasattr(os, "sysconf"):  # Windows
        import psutil

        return int(psutil.virtual_memory().total)
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        path = Path("/sys/fs/cgroup", name)
        if os.access(path, os.R_OK) and (limit := path.read_text().strip()).isdigit():
            limits.append(int(limit))
    return min(limits)


def machine_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def without_collection() -> Iterator[None]:
    """Importing and compiling make many objects that last. Searching them costs a fifth more."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_freeze_count() < _FROZEN_BY_PYTHON:
            # This makes them old at once, where the collector would search them twice on the way.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def set_aside_lasting_objects() -> None:
    """A worker of Spark's searches for garbage after each task, and Numba's objects are many.

    That search would take far longer than a small task.
    """
    if len(gc.get_objects()) > _QUICKLY_SEARCHED:
        gc.unfreeze()  # so that what was in use last time is not kept for ever
        gc.collect()
        gc.freeze()
