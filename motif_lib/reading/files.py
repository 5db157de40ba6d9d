"""Find a source's files, and decide for each how it is read."""

import glob
import importlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from motif_lib.errors import MotifError
from motif_lib.graph.memory import EdgeList
from motif_lib.paths import before_glob, is_remote, local_path
from motif_lib.reading.commits import committed_files
from motif_lib.reading.detect import detect_format
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.tables import columnar_edges
from motif_lib.reading.text.edgelist import Parsed, checked_chunks, parse_blocks
from motif_lib.reading.text.jsonlines import Keys, find_keys, parse_json_blocks
from motif_lib.reading.text.layout import find_layout
from motif_lib.reading.text.lines import head_of, line_blocks
from motif_lib.reading.text.rows import Layout
from motif_lib.spelling import option
from motif_lib.storage.local import LocalStorage

# Any line of these can be parsed without the others, so Spark's executors can read them.
LINE_FORMATS = ("edgelist", "jsonl")
COLUMNAR_FORMATS = ("parquet", "orc")
# The reader of each other format in `motif_lib.reading.formats`, imported when it is needed.
_READERS = {
    "mtx": "counted.matrix_market",
    "konect": "counted.konect",
    "dimacs": "counted.dimacs",
    "orca": "counted.orca",
    "adjlist": "lists.adjacency_list",
    "sif": "lists.sif",
    "metis": "lists.metis",
    "pajek": "sections.pajek",
    "leda": "sections.leda",
    "gml": "documents.gml",
    "graphml": "documents.graphml",
    "xlsx": "documents.xlsx",
}
_ALIASES = {"csv": "edgelist", "tsv": "edgelist", "json": "jsonl"}
# The options that each format's reader takes. Any file takes ``format`` and ``skip_bad_rows``.
_OPTIONS = {
    **dict.fromkeys(("jsonl", *COLUMNAR_FORMATS), ("src", "dst")),
    "edgelist": ("src", "dst", "header", "comments", "delimiter"),
    "xlsx": ("src", "dst", "header", "comments", "sheet"),
    "adjlist": ("comments", "delimiter"),
    "orca": ("header",),
}
FORMATS = (*LINE_FORMATS, *COLUMNAR_FORMATS, *_READERS, *_ALIASES)


@dataclass(frozen=True)
class Part:
    """One file, and how to read it."""

    path: str
    name: str
    format: str
    layout: Layout | Keys | None = None

    @property
    def is_splittable(self) -> bool:
        """Whether Spark's executors can each parse a piece of it."""
        if isinstance(self.layout, Layout):
            return not self.layout.has_long_quotes
        return self.format in (*LINE_FORMATS, *COLUMNAR_FORMATS)

    def parse(self, blocks: Iterable[bytes]) -> Iterator[Parsed]:
        if isinstance(self.layout, Layout):
            return parse_blocks(blocks, self.layout)
        return parse_json_blocks(blocks, self.layout or ())


def is_data_file(name: str) -> bool:
    """Spark's rule: a leading dot or underscore marks bookkeeping, such as _SUCCESS."""
    return not name.startswith((".", "_")) or "=" in name


def local_files(source: str) -> list[str]:
    """The committed files of a path, a folder or a glob; none if nothing is there."""
    path = local_path(source)
    root, is_glob = (path, False) if os.path.exists(path) else before_glob(path)
    if not is_glob:
        matches = [path] if os.path.exists(path) else []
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
    return committed_files(files, root, is_glob, LocalStorage())


def _refuse(error: OSError) -> None:
    raise MotifError(f"cannot read {error.filename}: {error.strerror}")


def not_found(source: str) -> MotifError:
    what = (
        "holds no data files, or none that were committed"
        if os.path.isdir(local_path(source))
        else "does not exist"
    )
    return MotifError(f"{source} {what}. Check the path")


def plan_parts(
    files: Sequence[str], options: ReadOptions, peek: Callable[[str], str] = str
) -> list[Part]:
    """``peek`` gives a local file that starts like the named one."""
    parts: list[Part] = []
    first: Layout | None = None
    for file in files:
        path, name = peek(file), file if is_remote(file) else _short(file)
        kind = _ALIASES.get(options.format or "", options.format) or detect_format(
            path, name, options
        )
        if kind == "orca" and len(files) > 1 and options.format is None:
            kind = "edgelist"  # among many parts, one would look so by chance
        if options.group_by is not None and kind not in (*LINE_FORMATS, *COLUMNAR_FORMATS, "xlsx"):
            raise MotifError(
                f"{option('group_by')} needs a table with columns, and {name} is {kind}"
            )
        layout: Layout | Keys | None = None
        if kind == "jsonl":
            layout = find_keys(head_of(path, name), name, options)
        elif kind == "edgelist":
            layout = find_layout(head_of(path, name), name, options, first)
            first = first or (layout if layout.has_rows else None)
        parts.append(Part(file, name, kind, layout))
    return parts


def _short(path: str) -> str:
    relative = os.path.relpath(path)
    return path if relative.startswith("..") else relative


def note_options(kind: str, options: ReadOptions) -> None:
    options.used.update(["format", *_OPTIONS.get(kind, ())])


def part_edges(part: Part, options: ReadOptions) -> Iterator[EdgeList]:
    note_options(part.format, options)
    if part.format in COLUMNAR_FORMATS:
        return columnar_edges(part.path, part.name, part.format, options)
    if part.format in LINE_FORMATS:
        parsed = part.parse(line_blocks(part.path, part.name))
        return checked_chunks(parsed, part.name, options.skip_bad_rows)
    from motif_lib.reading.formats.base import File

    module, reader = _READERS[part.format].split(".")
    read = getattr(importlib.import_module(f"motif_lib.reading.formats.{module}"), reader)
    return iter([read(File(part.path, part.name, options))])
