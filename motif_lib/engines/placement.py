"""Choose the Spark engine for a graph, and move the graph to where that engine wants it."""

import logging
from collections.abc import Callable

from pyspark.sql import SparkSession

from motif_lib.engines.capacity import MemoryCheck, check_memory
from motif_lib.engines.messages import cleaning
from motif_lib.engines.messages.graph import ShardedGraph
from motif_lib.engines.messages.rounds import Rounds
from motif_lib.engines.runner import Workload
from motif_lib.errors import MotifError
from motif_lib.graph.frames import EdgeFrame, collect_graph, distribute_graph
from motif_lib.graph.memory import Graph
from motif_lib.spark.session import step
from motif_lib.spelling import option

log = logging.getLogger(__name__)


def place(
    opened: Graph | EdgeFrame,
    requested: str,
    workload: Workload,
    spark: SparkSession,
    get_rounds: Callable[[], Rounds],
) -> Graph | ShardedGraph:
    """``broadcast`` is the faster engine wherever the graph fits it."""

    def accepts(check: MemoryCheck) -> bool:
        if requested == "broadcast" and not check.fits:
            other = workload.instead or option("engine", "graphframes")
            raise MotifError(
                f"the graph is too large to broadcast: {check.reason}. Raise that, or use {other}"
            )
        if requested == "auto":
            engine = "broadcast" if check.fits else "graphframes"
            log.info("engine %s: %s", engine, check.reason)
        return check.fits

    if isinstance(opened, Graph):
        stats = opened.stats
        if requested != "graphframes" and accepts(
            check_memory(spark, stats.edges, stats.vertices, 0, workload)
        ):
            return opened
        opened, requested = distribute_graph(spark, opened), "graphframes"
    if requested != "graphframes":
        # Rows that fit as they stand are cleaned on the driver, which is quicker than a shuffle.
        check = _check_rows(opened, workload)
        if check.fits and accepts(check):
            return collect_graph(opened)

    rounds = get_rounds()
    rounds.expect(cleaning.ROUNDS + (0 if requested == "broadcast" else workload.rounds))
    clean = cleaning.clean(opened, rounds)
    if requested != "graphframes":
        frame = clean.frame()
        if accepts(check_memory(spark, frame.rows, frame.declared_rows, frame.bytes, workload)):
            return collect_graph(frame)
    return ShardedGraph(clean, rounds)


def _check_rows(frame: EdgeFrame, workload: Workload) -> MemoryCheck:
    def with_vertices(vertices: int) -> MemoryCheck:
        return check_memory(frame.spark, frame.rows, vertices, frame.bytes, workload)

    check = with_vertices(2 * frame.rows + frame.declared_rows)
    if check.fits or not with_vertices(0).fits:
        return check
    with step(frame.spark, "estimate the number of vertices"):
        return with_vertices(
            frame.all_ids().selectExpr("approx_count_distinct(id)").collect()[0][0]
        )
