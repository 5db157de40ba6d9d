"""Choose the Spark engine for a graph, and move the graph to where that engine wants it."""

import logging

from motif_lib.engines.capacity import Verdict, judge
from motif_lib.engines.messages import check_graphframes
from motif_lib.engines.ranking import RankedGraph, rank_graph
from motif_lib.engines.runner import Need
from motif_lib.errors import MotifError
from motif_lib.graph.frames import EdgeFrame, clean, collect_graph, distribute_graph
from motif_lib.graph.memory import Graph
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import step

log = logging.getLogger(__name__)


def place(
    opened: Graph | EdgeFrame, requested: str, need: Need, scope: Scope
) -> tuple[str, Graph | RankedGraph]:
    if requested != "graphframes":
        if isinstance(opened, Graph):
            verdict = judge(scope.spark, opened.stats.edges, opened.stats.vertices, 0, need)
        else:
            opened, verdict = _judge_frame(opened, need, scope)
        if requested == "auto":
            log.info(
                "engine %s: %s", "broadcast" if verdict.fits else "graphframes", verdict.reason
            )
        if verdict.fits:
            return "broadcast", opened if isinstance(opened, Graph) else collect_graph(opened)
        too_large = f"the graph is too large to broadcast: {verdict.reason}"
        if requested == "broadcast":
            raise MotifError(f"{too_large}. Raise that, or use --engine graphframes")
        try:
            check_graphframes(scope.spark)
        except MotifError as error:
            raise MotifError(f"{too_large}; and {error}") from None

    frame = distribute_graph(scope.spark, opened) if isinstance(opened, Graph) else opened
    return "graphframes", rank_graph(clean(frame, scope), scope)


def _judge_frame(frame: EdgeFrame, need: Need, scope: Scope) -> tuple[EdgeFrame, Verdict]:
    """Rows that fit as they stand are cleaned on the driver, which is quicker than a shuffle."""
    most_vertices = 2 * frame.rows + frame.declared_rows
    verdict = judge(scope.spark, frame.rows, most_vertices, frame.bytes, need)
    if verdict.fits:
        return frame, verdict
    with step(scope.spark, "estimate the number of vertices"):
        vertices = frame.all_ids().selectExpr("approx_count_distinct(id)").collect()[0][0]
    verdict = judge(scope.spark, frame.rows, vertices, frame.bytes, need)
    if verdict.fits:
        return frame, verdict
    frame = clean(frame, scope)
    return frame, judge(scope.spark, frame.rows, vertices, frame.bytes, need)
