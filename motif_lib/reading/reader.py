"""Read any source that needs no Spark."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from motif_lib.choices import FORMATS
from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT
from motif_lib.graph.memory import EdgeList, Graph, simple_graph
from motif_lib.paths import is_remote
from motif_lib.reading.files import local_files, not_found, parts_edges
from motif_lib.reading.folders import with_companions
from motif_lib.reading.objects import loaded_graph, object_edges
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.parts import plan_parts
from motif_lib.reading.tables import unlisted
from motif_lib.reading.wanted import typed, with_wanted
from motif_lib.spelling import option

_LISTED_ON_TOP = 10


def is_path(source: object) -> bool:
    return isinstance(source, (str, os.PathLike))


def is_spark_frame(source: object) -> bool:
    """A DataFrame or a GraphFrame, told without importing either library."""
    return any(
        cls.__module__.startswith(("pyspark.", "graphframes.")) for cls in type(source).__mro__
    )


def edges_of(frame: Any) -> Any:
    """A GraphFrame's edges, or the DataFrame itself."""
    return frame if hasattr(type(frame), "schema") else frame.edges


def needs_spark(source: object, options: ReadOptions) -> bool:
    if is_path(source) and options.format not in (None, *FORMATS):
        if find_spec("pyspark") is None:  # then it is a slip, not a Spark data source
            raise MotifError(
                f"without the 'spark' extra, {option('format')} must be one of "
                f"{', '.join(FORMATS)}, not {options.format!r}"
            )
        return True
    return is_spark_frame(source) or (isinstance(source, str) and is_remote(source))


def vertex_options(options: ReadOptions) -> ReadOptions:
    options.used.update(["vertices", "vertex_columns", *["comments"] * is_path(options.vertices)])
    return options.for_vertices()


def stream_edges(source: Any, options: ReadOptions) -> Iterator[EdgeList]:
    """The source's rows as they stand, a bounded chunk at a time where its format allows."""
    return (
        rows.in_lower_case() if options.ignore_case else rows for rows in _rows(source, options)
    )


def _rows(source: Any, options: ReadOptions) -> Iterator[EdgeList]:
    if not is_path(source):
        cls = type(source).__name__
        yield from (with_wanted(rows, cls, options) for rows in object_edges(source, options))
        return
    files = with_companions(local_files(os.fspath(source)), local_files)
    if not files:
        raise not_found(os.fspath(source))
    with ExitStack() as stack:
        if not os.path.isfile(files[0]) and os.path.exists(files[0]):
            # A pipe can be read only once, and its head is looked at first.
            copy = f"{stack.enter_context(tempfile.TemporaryDirectory(prefix='motif-'))}/piped"
            with open(files[0], "rb") as pipe, open(copy, "wb") as file:
                shutil.copyfileobj(pipe, file)
            parts = [replace(plan_parts(files[:1], options, lambda _: copy)[0], path=copy)]
        else:
            parts = plan_parts(files, options)
        yield from parts_edges(parts, options)


def read_edges(source: Any, options: ReadOptions) -> EdgeList:
    """With any listed vertices, which come first, and with each wanted column in its type."""
    if options.vertices is None:
        return typed(EdgeList.of(stream_edges(source, options)), options)
    listed = EdgeList.of(stream_edges(options.vertices, vertex_options(options))).as_vertices()
    edges = EdgeList.of(stream_edges(source, options))
    doubt_first_vertex(options.vertices, listed, edges, options)
    return typed(EdgeList.of([listed, edges]), options)


def doubt_first_vertex(
    source: Any, listed: EdgeList, edges: EdgeList, options: ReadOptions
) -> None:
    """Above ids that are words, only the edges can show that a word is a header."""
    if not is_path(source) or not listed.vertices or listed.vertices[0].type != TEXT:
        return
    top = listed.vertices[0][:_LISTED_ON_TOP]
    if len(top) > 2 and unlisted(EdgeList([top]), edges.src + edges.dst) == top[:1].to_pylist():
        options.doubt(
            f"{source}: {top[0].as_py()!r} is read as a vertex, but unlike those below it has no "
            "edge. If it is a header, change it to 'id'"
        )


def read_graph(source: Any, options: ReadOptions) -> Graph:
    if isinstance(source, Graph) and options.vertices is None and not options.ignore_case:
        return loaded_graph(source, options)
    return simple_graph(read_edges(source, options), options.directed)
