"""Write a result whole or not at all.

Everything is written beside the destination under a hidden name, then moved into place. A
folder is a finished result exactly when it holds ``summary.json``.
"""

import json
import os
import re
import socket
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from motif_lib.errors import MotifError
from motif_lib.spark.session import is_spark_error, root_cause
from motif_lib.spelling import option
from motif_lib.table import Table
from motif_lib.writing.storage import LocalStorage, storage_for
from motif_lib.writing.tables import write_table

FORMAT_VERSION = 1
SUMMARY = "summary.json"
# What the summary is called while its folder is moved file by file, as on an object store.
_IN_TRANSIT = "_summary.moving"
_CLUTTER = re.compile(r"\..*\.crc|\.DS_Store|Thumbs\.db|_SUCCESS|_(committed|started)_.*")
_ABANDONED_AFTER_SECONDS = 7 * 24 * 3600


class Destination:
    """Checked when it is made, so that a long computation does not end at a bad path."""

    def __init__(self, output: str | os.PathLike[str], overwrite: bool) -> None:
        self._name, self._overwrite = os.fspath(output), overwrite
        if not self._name:
            raise MotifError(f"{option('output')} is empty: name a folder")
        with self._explained():
            self._storage, self._path = storage_for(self._name)
            self._parent, _, leaf = self._path.replace(os.sep, "/").rpartition("/")
            self._prefix = f".{leaf[:100]}.motif-"
            self._holds_result()
            probe = self._new_sibling()
            self._storage.write(f"{probe}/probe", b"")
            self._storage.remove(probe)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or is_spark_error(error):
                reason = getattr(error, "strerror", None) or root_cause(error)
                raise MotifError(f"cannot write to {self._name}: {reason}") from error
            raise

    def _new_sibling(self) -> str:
        owner = f"{int(time.time())}-{os.getpid()}-{uuid.uuid4().hex[:8]}-{socket.gethostname()}"
        return f"{self._parent}/{self._prefix}{owner}"

    def _holds_result(self) -> bool:
        """Whether there is a result to replace. Refuses anything else that is in the way."""
        storage, path = self._storage, self._path
        if isinstance(storage, LocalStorage) and (os.path.ismount(path) or path == os.getcwd()):
            raise MotifError(f"{self._name} cannot be replaced as a whole: name a folder inside it")
        if not storage.exists(path):
            return False
        names = storage.names(path)
        if names is None:
            raise MotifError(f"{self._name} is a file: {option('output')} takes a folder")
        if not names:
            return False
        if (foreign := self._first_foreign_file(names)) is not None:
            raise MotifError(
                f"{self._name} holds {foreign}, which is not part of a motif result and will "
                "not be deleted. Choose a new or empty folder"
            )
        if SUMMARY in names and not self._overwrite:
            raise MotifError(
                f"{self._name} already holds a result: "
                f"pass {option('overwrite', True)} to replace it"
            )
        return True

    def _first_foreign_file(self, names: list[str]) -> str | None:
        ours: list[str] = []
        for name in {SUMMARY, _IN_TRANSIT}.intersection(names):
            with suppress(ValueError, KeyError, TypeError):
                summary = json.loads(self._storage.read(f"{self._path}/{name}"))
                ours = (
                    [name, *summary["tables"], *summary.get("files", [])]
                    if "format_version" in summary
                    else []
                )
        for name in names:
            if name not in ours and not _CLUTTER.fullmatch(name):
                return name
            for part in self._storage.names(f"{self._path}/{name}") or []:
                if not part.startswith("part-") and not _CLUTTER.fullmatch(part):
                    return f"{name}/{part}"
        return None

    def write(
        self,
        summary: Mapping[str, Any],
        tables: Mapping[str, Table],
        files: Iterable[tuple[str, bytes]],
    ) -> dict[str, Any]:
        """Returns the summary as written, which lists the further ``files``."""
        storage, staged = self._storage, self._new_sibling()
        summary = {key: value for key, value in summary.items() if key != "files"}
        with self._explained():
            try:
                for name, table in tables.items():
                    write_table(table, storage, f"{staged}/{name}")
                for name, content in files:
                    storage.write(f"{staged}/{name}", content)
                    summary.setdefault("files", []).append(name)
                text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
                storage.write(f"{staged}/{SUMMARY}", text.encode())
                replace = self._holds_result()
            except BaseException:
                storage.remove(staged)
                raise
            if storage.publish(staged, self._path, replace):
                storage.remove(staged)
            else:
                self._move_in_steps(staged)
            self._sweep()
        return summary

    def _move_in_steps(self, staged: str) -> None:
        """While files are on the move, no folder has a summary. Nothing goes until the end."""
        storage, path, retired = self._storage, self._path, self._new_sibling()
        storage.rename(f"{staged}/{SUMMARY}", f"{staged}/{_IN_TRANSIT}")
        if storage.exists(f"{path}/{SUMMARY}"):
            storage.rename(f"{path}/{SUMMARY}", f"{path}/{_IN_TRANSIT}")
        if storage.exists(path):
            storage.rename(path, retired)
        storage.rename(staged, path)
        storage.rename(f"{path}/{_IN_TRANSIT}", f"{path}/{SUMMARY}")
        storage.remove(retired)

    def _sweep(self) -> None:
        """Remove what killed runs left, but not the work of a run that is still writing."""
        pattern = re.compile(re.escape(self._prefix) + r"(\d+)-(\d+)-[0-9a-f]{8}-(.*)")
        for name in self._storage.names(self._parent or "/") or []:
            if found := pattern.fullmatch(name):
                old = time.time() - int(found[1]) > _ABANDONED_AFTER_SECONDS
                if old or (found[3] == socket.gethostname() and _has_ended(int(found[2]))):
                    self._storage.remove(f"{self._parent}/{name}")


def _has_ended(process: int) -> bool:
    return os.path.isdir("/proc/self") and not os.path.exists(f"/proc/{process}")
