"""``profile``, ``info`` and ``load_graph``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from motif_lib.api.run import Options, Run, count_row
from motif_lib.engines.runner import Need
from motif_lib.errors import check_choice
from motif_lib.graph.memory import Graph
from motif_lib.methods import exact
from motif_lib.methods.equations import Request
from motif_lib.result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from motif_lib.engines.ranking import RankedGraph


def profile(
    edges: Any,
    *,
    size: int = 4,
    per_vertex: bool = False,
    per_edge: bool = False,
    non_induced: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Count every motif of up to ``size`` vertices, connected or not.

    ``edges`` is a path, a Spark or pandas DataFrame, a GraphFrame, an ``(m, 2)`` array, a SciPy
    sparse matrix, a NetworkX graph, or what ``load_graph`` returned. The time grows with the sum
    over edges of the smaller degree, plus the 4-cliques divided by 64.

    >>> profile([(0, 1), (1, 2), (2, 0), (2, 3)], engine="local").counts["paw"]
    1

    The method is that of "Distributed Estimation of Graph 4-Profiles" (Elenberg, Shanmugam,
    Borokhovich, Dimakis), with vertices ordered by degree.
    """
    check_choice("--size", size, (3, 4))
    request = Request(int(size), bool(per_vertex), bool(per_edge), not non_induced)
    with Run("profile", options, edges) as run:
        graph = run.place(run.open(edges), request.need)
        counts, tables = exact_profile(graph, request, run)
        rows = [count_row(name, count) for name, count in counts.items()]
        body = {"graph": graph.stats.summary(), "induced": request.induced, "counts": rows}
        return run.finish(body, tables)


def exact_profile(graph: Graph | RankedGraph, request: Request, run: Run) -> exact.Profile:
    if isinstance(graph, Graph):
        return exact.profile(graph, request, run.runner)
    from motif_lib.methods.messages import exact as by_messages

    return by_messages.profile(graph, request, run.scope)


def info(edges: Any, **options: Unpack[Options]) -> Result:
    """How a source is read: its vertices, edges and degrees, and what was dropped."""
    with Run("info", options, edges) as run:
        graph = run.place(run.open(edges), Need(0, 0))
        if isinstance(graph, Graph):
            degrees = graph.csr.degrees
            largest, isolated = int(degrees.max(initial=0)), int((degrees == 0).sum())
        else:
            largest, isolated = graph.largest_degree, graph.vertices.where("degree = 0").count()
        spread = {
            "largest": largest,
            "mean": 2 * graph.stats.edges / max(graph.stats.vertices, 1),
            "isolated_vertices": isolated,
        }
        return run.finish({"graph": graph.stats.summary(), "degrees": spread})


def load_graph(edges: Any, **options: Unpack[Options]) -> Graph:
    """Read and clean a graph once, into this process's memory, for any number of calls."""
    with Run("load_graph", {**options, "engine": "local"}, edges) as run:
        graph = run.place(run.open(edges), Need(0, 0))
        assert isinstance(graph, Graph)
        return graph
