"""The few file operations that writing a result needs, on local disk and on Hadoop file systems."""

from __future__ import annotations

import ctypes
import os
import shutil
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motif_lib.errors import MotifError
from motif_lib.paths import is_remote, local_path
from motif_lib.spark.session import context_of, get_session, jvm_of

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


class Storage(ABC):
    @abstractmethod
    def exists(self, path: str) -> bool: ...

    @abstractmethod
    def names(self, path: str) -> list[str] | None:
        """What a folder holds; ``None`` for a file."""

    @abstractmethod
    def read(self, path: str) -> bytes: ...

    @abstractmethod
    def write(self, path: str, content: bytes) -> None:
        """Makes the folders above ``path`` as needed."""

    @abstractmethod
    def rename(self, old: str, new: str) -> None:
        """``new`` must not exist."""

    @abstractmethod
    def remove(self, path: str) -> None: ...

    def publish(self, staged: str, path: str, replace: bool) -> bool:
        """Put ``staged`` at ``path`` in one step, if this storage can."""
        return False


class LocalStorage(Storage):
    def exists(self, path: str) -> bool:
        return os.path.lexists(path)

    def names(self, path: str) -> list[str] | None:
        return os.listdir(path) if os.path.isdir(path) else None

    def read(self, path: str) -> bytes:
        return Path(path).read_bytes()

    def write(self, path: str, content: bytes) -> None:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def rename(self, old: str, new: str) -> None:
        os.rename(old, new)

    def remove(self, path: str) -> None:
        shutil.rmtree(path, ignore_errors=True)

    def publish(self, staged: str, path: str, replace: bool) -> bool:
        if not replace:
            if os.path.isdir(path):
                os.rmdir(path)
            os.rename(staged, path)
            return True
        return _exchange(staged, path)


def _exchange(first: str, second: str) -> bool:
    """Swap two folders atomically, which Linux and macOS can do and Python does not expose."""
    if os.name != "posix":
        return False
    libc, here, exchange = ctypes.CDLL(None), -100, 2
    paths = os.fsencode(first), os.fsencode(second)
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(here, paths[0], here, paths[1], exchange) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(*paths, exchange) == 0


class HadoopStorage(Storage):
    """Any file system that the session has a connector and credentials for."""

    def __init__(self, spark: SparkSession, root: str) -> None:
        context = context_of(spark)
        if context is None:
            raise MotifError(
                f"a Spark Connect client cannot open {root}. Use a path that it can, such as a "
                "Unity Catalog volume, or write result.vertices.to_spark() yourself"
            )
        self._jvm = jvm_of(spark)
        self._fs = self._path(root).getFileSystem(context._jsc.hadoopConfiguration())

    def _path(self, path: str) -> Any:
        return self._jvm.org.apache.hadoop.fs.Path(path)

    def exists(self, path: str) -> bool:
        return bool(self._fs.exists(self._path(path)))

    def names(self, path: str) -> list[str] | None:
        if not self._fs.getFileStatus(self._path(path)).isDirectory():
            return None
        return [status.getPath().getName() for status in self._fs.listStatus(self._path(path))]

    def read(self, path: str) -> bytes:
        stream = self._fs.open(self._path(path))
        try:
            return bytes(self._jvm.org.apache.commons.io.IOUtils.toByteArray(stream))
        finally:
            stream.close()

    def write(self, path: str, content: bytes) -> None:
        stream = self._fs.create(self._path(path))
        try:
            for start in range(0, len(content), 8 << 20):
                stream.write(content[start : start + (8 << 20)])
        finally:
            stream.close()

    def rename(self, old: str, new: str) -> None:
        # Onto an existing folder, Hadoop would move `old` inside it.
        if self.exists(new) or not self._fs.rename(self._path(old), self._path(new)):
            raise OSError(f"could not rename {old} to {new}")

    def remove(self, path: str) -> None:
        self._fs.delete(self._path(path), True)


def storage_for(path: str) -> tuple[Storage, str]:
    """The storage that holds ``path``, and the path in its full form."""
    if is_remote(path):
        return HadoopStorage(get_session(), path), path.rstrip("/")
    return LocalStorage(), os.path.realpath(local_path(path))
