"""Machine code that travels with the package, so that a new cluster compiles nothing.

Numba's own cache is valid only for one model of processor and one install. ``make dist`` instead
compiles for x86-64-v2, which every x86-64 server since 2011 runs, and stores the code here under a
hash of all that it depends on.
"""

import hashlib
import os
import pickle
import platform
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.compiler import CompileResult

FOLDER = Path(__file__).parent / "compiled"
# Numba reads these when it starts. Only code that was compiled under them is stored.
BUILD_ENVIRONMENT = {"NUMBA_CPU_NAME": "x86-64-v2", "NUMBA_CPU_FEATURES": ""}
STORE_VARIABLE = "MOTIF_STORE_KERNELS"


@cache
def _toolchain() -> str:
    """A kernel may call those of other files, so all their sources count."""
    sources = b"".join(path.read_bytes() for path in sorted(FOLDER.parent.glob("*.py")))
    versions = numba.__version__, sys.implementation.cache_tag, sys.platform, platform.machine()
    return f"{versions} {hashlib.sha256(sources).hexdigest()}"


class WithPrecompiled:
    """Stands in for a kernel's cache, and looks in ``FOLDER`` when that has nothing."""

    def __init__(self, cache: Any, function: Callable[..., Any]) -> None:
        self._cache, self._function = cache, function

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def _path(self, argument_types: Any) -> Path:
        name = f"{self._function.__module__}.{self._function.__qualname__}"
        key = hashlib.sha256(f"{_toolchain()} {name} {tuple(argument_types)}".encode())
        return FOLDER / f"{name}-{key.hexdigest()[:24]}.bin"

    def load_overload(self, argument_types: Any, context: Any) -> Any:
        found = self._cache.load_overload(argument_types, context)
        if found is None and FOLDER.is_dir() and (path := self._path(argument_types)).exists():
            context.refresh()
            return CompileResult._rebuild(context, *pickle.loads(path.read_bytes()))
        return found

    def save_overload(self, argument_types: Any, compiled: Any) -> None:
        self._cache.save_overload(argument_types, compiled)
        if os.environ.get(STORE_VARIABLE) and BUILD_ENVIRONMENT.items() <= os.environ.items():
            FOLDER.mkdir(exist_ok=True)
            draft = FOLDER / f"{os.getpid()}.draft"
            draft.write_bytes(serialize.dumps(compiled._reduce()))
            draft.replace(self._path(argument_types))
