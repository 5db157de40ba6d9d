"""Find a source's files, and decide for each how it is read."""

import glob
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import urlparse

from motif_lib.errors import MotifError, check_choice
from motif_lib.graph.memory import EdgeList
from motif_lib.io.edgelist import edge_chunks
from motif_lib.io.layout import Layout, find_layout
from motif_lib.io.options import ReadOptions
from motif_lib.io.tables import parquet_edges
from motif_lib.io.text import head_of, line_blocks, open_bytes

FORMATS = ("edgelist", "csv", "parquet")


@dataclass(frozen=True)
class Part:
    """One file, and how to read it."""

    path: str
    name: str
    format: str
    layout: Layout = field(default_factory=Layout)


def is_remote(path: str) -> bool:
    return re.match(r"[A-Za-z][\w+.-]+:/", path) is not None and not path.startswith("file:")


def local_path(path: str) -> str:
    if path.startswith("file:"):
        path = re.sub(r"^file:(//" + re.escape(urlparse(path).netloc) + ")?", "", path)
    return os.path.abspath(os.path.expanduser(path))


def is_data_file(name: str) -> bool:
    """Spark's rule: a leading dot or underscore marks bookkeeping, such as _SUCCESS."""
    return not name.startswith((".", "_")) or "=" in name


def local_files(source: str) -> list[str]:
    """The files of a path, a folder or a glob; none if nothing is there."""
    path = local_path(source)
    if os.path.exists(path):
        matches = [path]
    else:
        matches = [m for m in sorted(glob.glob(path)) if is_data_file(os.path.basename(m))]
    files = []
    for match in matches:
        if not os.path.isdir(match):
            files.append(match)
            continue
        for folder, folders, names in os.walk(match, followlinks=True, onerror=_refuse):
            folders[:] = sorted(filter(is_data_file, folders))
            files += [os.path.join(folder, name) for name in sorted(filter(is_data_file, names))]
    return files


def _refuse(error: OSError) -> None:
    raise MotifError(f"cannot read {error.filename}: {error.strerror}")


def not_found(source: str) -> MotifError:
    what = "holds no data files" if os.path.isdir(local_path(source)) else "does not exist"
    return MotifError(f"{source} {what}. Check the path")


def plan_parts(
    files: Sequence[str], options: ReadOptions, peek: Callable[[str], str] = str
) -> list[Part]:
    """``peek`` gives a local file that starts like the named one."""
    if options.format is not None:
        check_choice("--format", options.format, FORMATS)
    parts: list[Part] = []
    first: Layout | None = None
    for file in files:
        path = peek(file)
        name = file if is_remote(file) else _short(file)
        with open_bytes(path, name) as stream:
            parquet = stream.read(4) == b"PAR1"
        if options.format == "parquet" or (parquet and options.format is None):
            parts.append(Part(file, name, "parquet"))
            continue
        head = head_of(path, name)
        layout = find_layout(head, name, options, first)
        if first is None and layout != Layout(comments=layout.comments):
            first = layout
        parts.append(Part(file, name, "edgelist", layout))
    return parts


def _short(path: str) -> str:
    relative = os.path.relpath(path)
    return path if relative.startswith("..") else relative


def part_edges(part: Part, options: ReadOptions) -> Iterator[EdgeList]:
    if part.format == "parquet":
        return parquet_edges(part.path, part.name, options)
    blocks = line_blocks(part.path, part.name)
    return edge_chunks(blocks, part.layout, part.name, options.skip_bad_rows)
