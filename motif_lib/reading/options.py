"""What a user may say about how to read a source."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from motif_lib.errors import MotifError
from motif_lib.spelling import option

_DELIMITER_NAMES = {"space": " ", "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    src: str | int | None = None
    dst: str | int | None = None
    vertices: Any = None
    delimiter: str | None = None
    header: bool | None = None
    comments: str | None = None
    skip_bad_rows: bool = False
    sheet: str | None = None
    read_options: Mapping[str, str] | None = None
    group_by: str | int | None = None
    # A vertex list is read as an edge list whose two ends are its id column.
    vertex_list: bool = False
    # The readers note here which of the options above applied to what they read.
    used: set[str] = field(default_factory=set, compare=False)

    def __post_init__(self) -> None:
        if (self.src is None) != (self.dst is None):
            raise MotifError(f"give both {option('src')} and {option('dst')}, or neither")
        if self.delimiter is not None:
            delimiter = {**_DELIMITER_NAMES, "pipe": "|"}.get(self.delimiter, self.delimiter)
            if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
                raise MotifError(
                    f"{option('delimiter')} must be one ASCII character, or space, tab, comma, "
                    f"semicolon or pipe, not {self.delimiter!r}"
                )
            object.__setattr__(self, "delimiter", delimiter)
        if self.comments is not None and not self.comments.isascii():
            raise MotifError(f"{option('comments')} takes ASCII characters, not {self.comments!r}")
