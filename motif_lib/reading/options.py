"""What a user may say about how to read a source."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from motif_lib.errors import MotifError, Warnings
from motif_lib.spelling import option

_DELIMITER_NAMES = {"space": " ", "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}
_MOST_DOUBTS = 20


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
    bipartite: bool | None = None
    ignore_case: bool = False
    directed: bool = False
    group_by: str | int | None = None
    # A vertex list is read as an edge list whose two ends are its id column.
    vertex_list: bool = False
    # The readers note here which of the options above applied to what they read.
    used: set[str] = field(default_factory=set, compare=False)
    declared: set[str] = field(default_factory=set, compare=False)  # such as "direction"
    # By file and kind, the rows that are no edges. A file that is read twice counts once.
    other_rows: dict[tuple[str, str], int] = field(default_factory=dict, compare=False)
    warnings: Warnings = field(default_factory=Warnings, compare=False)
    doubts: list[str] = field(default_factory=list, compare=False)  # the readers' part of those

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

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(ReadOptions()) | state)  # an earlier release's pickle lacks some

    @property
    def names_columns(self) -> bool:
        """Whether the source is known to be a table, so that its kind need not be guessed."""
        return self.src is not None or self.group_by is not None or self.vertex_list

    def doubt(self, message: str) -> None:
        """Reading goes on, but may give another graph than the user meant."""
        if len(self.doubts) >= _MOST_DOUBTS:
            message = "there are more such doubts, which are not listed"
        if message not in self.doubts:
            self.doubts.append(message)
            self.warnings.add(message)

    def for_vertices(self) -> "ReadOptions":
        same = ("comments", "ignore_case", "warnings", "doubts")
        return ReadOptions(vertex_list=True, **{name: getattr(self, name) for name in same})
