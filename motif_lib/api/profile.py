"""``profile``, ``info`` and ``load_graph``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from motif_lib.analysis.metrics import effective_diameter, shape_of
from motif_lib.api.run import Options, Run, choose_seed, count_row
from motif_lib.api.sparsified import estimate_profile
from motif_lib.engines.local import Threads
from motif_lib.engines.runner import Need
from motif_lib.errors import MotifError, check_choice, check_fraction, check_integer
from motif_lib.graph.memory import Graph
from motif_lib.methods.equations import Request
from motif_lib.methods.sparsify.correction import Coin, as_fraction
from motif_lib.result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def profile(
    edges: Any,
    *,
    size: int = 4,
    per_vertex: bool = False,
    per_edge: bool = False,
    non_induced: bool = False,
    keep: float = 1,
    repeats: int = 5,
    confidence: float = 0.95,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Count every motif of up to ``size`` vertices, connected or not.

    ``edges`` is a path, a Spark or pandas DataFrame, a GraphFrame, an ``(m, 2)`` array, a SciPy
    sparse matrix, a NetworkX graph, or what ``load_graph`` returned. The time grows with the sum
    over edges of the smaller degree, plus the 4-cliques divided by 64.

    With ``keep`` below 1, each edge is kept with that probability and the counts are unbiased
    estimates, with error bars from independent ``repeats``.

    >>> profile([(0, 1), (1, 2), (2, 0), (2, 3)], engine="local").counts["paw"]
    1

    The method is that of "Distributed Estimation of Graph 4-Profiles" (Elenberg, Shanmugam,
    Borokhovich, Dimakis), with vertices ordered by degree.
    """
    check_choice("--size", size, (3, 4))
    request = Request(int(size), bool(per_vertex), bool(per_edge), not non_induced)
    coin = Coin(as_fraction(keep), choose_seed(seed))
    check_integer("--repeats", repeats, 1, 10_000)
    check_fraction("--confidence", confidence)
    if keep < 1 and per_edge:
        raise MotifError("--per-edge needs every edge: drop it, or --keep")
    with Run("profile", options, edges) as run:
        if keep < 1:
            return estimate_profile(edges, request, coin, repeats, confidence, run)
        graph = run.place(run.open(edges), request.need)
        counts, tables = run.exact(graph, request)
        rows = [count_row(name, count) for name, count in counts.items()]
        body = {"graph": graph.stats.summary(), "induced": request.induced, "counts": rows}
        return run.finish(body, tables)


def info(edges: Any, *, metrics: bool = False, **options: Unpack[Options]) -> Result:
    """How a source is read: its vertices, edges and degrees, and what was dropped.

    ``metrics`` adds its clustering, assortativity and effective diameter.
    """
    with Run("info", options, edges, in_memory=metrics) as run:
        graph = (
            run.whole_graph(edges, Need()) if metrics else run.place(run.open(edges), Need(0, 0))
        )
        if isinstance(graph, Graph):
            degrees = graph.csr.degrees
            largest, isolated = int(degrees.max(initial=0)), int((degrees == 0).sum())
        else:
            largest, isolated = graph.clean.degrees.largest, graph.clean.degrees.count_up_to(0)
        spread = {
            "largest": largest,
            "mean": 2 * graph.stats.edges / max(graph.stats.vertices, 1),
            "isolated_vertices": isolated,
        }
        body: dict[str, Any] = {"graph": graph.stats.summary(), "degrees": spread}
        if metrics and isinstance(graph, Graph):
            shape = shape_of(graph.csr, Threads())
            body["metrics"] = {
                "clustering": shape.clustering,
                "assortativity": shape.assortativity,
                "effective_diameter": effective_diameter(graph.csr, Threads()),
            }
        return run.finish(body)


def load_graph(edges: Any, **options: Unpack[Options]) -> Graph:
    """Read and clean a graph once, into this process's memory, for any number of calls.

    ``engine`` says only who reads: with a Spark engine, the executors do.
    """
    with Run("load_graph", {"engine": "local", **options}, edges) as run:
        return run.collect(run.open(edges))
