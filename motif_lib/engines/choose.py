"""Choose the Spark engine for a graph, and move the graph to where that engine wants it."""

import logging
from collections.abc import Callable

from pyspark.sql import SparkSession

from motif_lib.engines.capacity import Verdict, judge
from motif_lib.engines.messages import cleaning
from motif_lib.engines.messages.graph import ShardedGraph
from motif_lib.engines.messages.rounds import Rounds
from motif_lib.engines.runner import Need
from motif_lib.errors import MotifError
from motif_lib.graph.frames import EdgeFrame, collect_graph, distribute_graph
from motif_lib.graph.memory import Graph
from motif_lib.spark.session import step

log = logging.getLogger(__name__)


def place(
    opened: Graph | EdgeFrame,
    requested: str,
    need: Need,
    spark: SparkSession,
    get_rounds: Callable[[], Rounds],
) -> Graph | ShardedGraph:
    """``broadcast`` is the faster engine wherever the graph fits it."""

    def accepts(verdict: Verdict) -> bool:
        if requested == "broadcast" and not verdict.fits:
            raise MotifError(
                f"the graph is too large to broadcast: {verdict.reason}. "
                "Raise that, or use --engine graphframes"
            )
        if requested == "auto":
            engine = "broadcast" if verdict.fits else "graphframes"
            log.info("engine %s: %s", engine, verdict.reason)
        return verdict.fits

    if isinstance(opened, Graph):
        stats = opened.stats
        if requested != "graphframes" and accepts(
            judge(spark, stats.edges, stats.vertices, 0, need)
        ):
            return opened
        opened, requested = distribute_graph(spark, opened), "graphframes"
    if requested != "graphframes":
        # Rows that fit as they stand are cleaned on the driver, which is quicker than a shuffle.
        verdict = _judge_rows(opened, need)
        if verdict.fits and accepts(verdict):
            return collect_graph(opened)

    rounds = get_rounds()
    rounds.expect(cleaning.ROUNDS + (0 if requested == "broadcast" else need.rounds))
    clean = cleaning.clean(opened, rounds)
    if requested != "graphframes":
        frame = clean.frame()
        if accepts(judge(spark, frame.rows, frame.declared_rows, frame.bytes, need)):
            return collect_graph(frame)
    return ShardedGraph(clean, rounds)


def _judge_rows(frame: EdgeFrame, need: Need) -> Verdict:
    def with_vertices(vertices: int) -> Verdict:
        return judge(frame.spark, frame.rows, vertices, frame.bytes, need)

    verdict = with_vertices(2 * frame.rows + frame.declared_rows)
    if verdict.fits or not with_vertices(0).fits:
        return verdict
    with step(frame.spark, "estimate the number of vertices"):
        return with_vertices(
            frame.all_ids().selectExpr("approx_count_distinct(id)").collect()[0][0]
        )
