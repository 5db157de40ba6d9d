"""This machine's own file system."""

import os
import shutil
from pathlib import Path

from motif_lib.storage.base import Storage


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
        if self.exists(new):
            raise OSError(f"could not rename {old} to {new}, which exists")
        # Some mounted stores cannot rename, and then this copies.
        shutil.move(old, new, shutil.copyfile)

    def remove(self, path: str) -> None:
        if os.path.isdir(path) and not os.path.islink(path):
            shutil.rmtree(path)
        else:
            Path(path).unlink(missing_ok=True)
