"""What a place that holds files must provide. Paths are joined with a slash."""

from abc import ABC, abstractmethod


class Folders(ABC):
    @abstractmethod
    def names(self, path: str) -> list[str] | None:
        """What a folder holds, hidden files too; ``None`` for a file."""

    @abstractmethod
    def read(self, path: str) -> bytes: ...


class Storage(Folders):
    @abstractmethod
    def exists(self, path: str) -> bool: ...

    @abstractmethod
    def write(self, path: str, content: bytes) -> None:
        """Makes the folders above ``path`` as needed."""

    @abstractmethod
    def rename(self, old: str, new: str) -> None:
        """``new`` must not exist. A file leaves ``old`` only once it is whole in ``new``."""

    @abstractmethod
    def remove(self, path: str) -> None:
        """A file, or a folder with all that it holds. It need not exist."""

    def names_if_any(self, path: str) -> list[str]:
        return (self.names(path) or []) if self.exists(path) else []
