"""``load_graph`` and ``load_result``."""

import os
from dataclasses import replace
from typing import Any

from motif_lib.api.call import start
from motif_lib.api.docs import documented
from motif_lib.api.options import READING, RUNNING, WRITING, Options
from motif_lib.graph.memory import Graph
from motif_lib.hints import Unpack
from motif_lib.result.base import Result
from motif_lib.writing.saved import read_saved


@documented([*RUNNING, *READING], engine="local")
def load_graph(edges: Any, *, directed: bool = False, **options: Unpack[Options]) -> Graph:
    """Read and clean a graph once, into this process's memory, for any number of calls.

    Spark reads the source if ``engine`` asks for Spark, or if nothing else can read it. The
    graph refers to its source, which ``find`` reads again when it first needs a column.

    Args:
        {edges}
        {directed}
        {options}

    Returns:
        A ``Graph``, which every command takes as its ``edges``.

    Cost:
        One pass over the source, with about 48 bytes of memory for each row.

    Example:
        >>> graph = ml.load_graph([(0, 1), (1, 2), (2, 0)])
        >>> graph
        Graph(3 vertices, 3 edges)
        >>> ml.profile(graph, size=3).counts["triangle"]
        1
    """
    ignored = dict.fromkeys(WRITING, "load_graph writes nothing")
    with start(
        "load_graph", {"engine": "local", **options}, edges, directed=directed, ignored=ignored
    ) as call:
        graph = call.engine.collect(call.engine.read(edges))
        call.warn_of_unused_options()
        kept = graph.kept if isinstance(edges, Graph) else {"source": (edges, options)}
        return replace(graph, doubts=tuple(call.engine.reading.doubts), kept=kept)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open what a command's ``output`` or ``Result.save`` wrote, in this release or an earlier one.

    Args:
        folder: The folder that holds ``summary.json``, which is read through Spark if it is
            remote. In a Spark session, it may also be the name given as ``output_table``.

    Returns:
        The subclass of ``Result`` that the command returned.

    Cost:
        A local folder's tables are read into memory. Others stay where they are.

    Example:
        >>> ml.profile([(0, 1), (1, 2)]).save("wedge")
        >>> result = ml.load_result("wedge")
        >>> isinstance(result, ml.ProfileResult), result.counts["wedge"]
        (True, 1)
    """
    return Result(*read_saved(os.fspath(folder)))
