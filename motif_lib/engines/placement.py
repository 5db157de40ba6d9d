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


def accepts(check: MemoryCheck, requested: str, workload: Workload) -> bool:
    """Whether the graph is to be broadcast. That is the faster engine wherever the graph fits."""
    if requested == "broadcast" and not check.fits:
        other = workload.instead or option("engine", "graphframes")
        raise MotifError(
            f"the graph is too large to broadcast: {check.reason}. Raise that, or use {other}"
        )
    if requested == "auto":
        log.info("engine %s: %s", "broadcast" if check.fits else "graphframes", check.reason)
    return check.fits


def place(
    opened: Graph | EdgeFrame,
    requested: str,
    workload: Workload,
    spark: SparkSession,
    get_rounds: Callable[[], Rounds],
) -> Graph | ShardedGraph:
    if isinstance(opened, Graph):
        if requested != "graphframes" and accepts(
            check(opened, workload, spark), requested, workload
        ):
            return opened
        opened, requested = distribute_graph(spark, opened), "graphframes"
    if requested != "graphframes":
        # Rows that fit as they stand are cleaned on the driver, which is quicker than a shuffle.
        room = check(opened, workload, spark)
        if room.fits and accepts(room, requested, workload):
            return collect_graph(opened)

    rounds = get_rounds()
    rounds.expect(cleaning.ROUNDS + (0 if requested == "broadcast" else workload.rounds))
    clean = cleaning.clean(opened, rounds)
    if requested != "graphframes":
        frame = clean.frame()
        room = check_memory(spark, frame.rows, frame.declared_rows, frame.bytes, workload)
        if accepts(room, requested, workload):
            return collect_graph(frame)
    return ShardedGraph(clean, rounds)


def check(rows: Graph | EdgeFrame, workload: Workload, spark: SparkSession) -> MemoryCheck:
    """Of rows as they stand."""
    if isinstance(rows, Graph):
        edges = rows.stats.edges if rows.rows is None else len(rows.rows.src)
        return check_memory(spark, edges, rows.stats.vertices, 0, workload)

    def with_vertices(vertices: int) -> MemoryCheck:
        return check_memory(spark, rows.rows, vertices, rows.bytes, workload)

    room = with_vertices(2 * rows.rows + rows.declared_rows)
    if room.fits or not with_vertices(0).fits:
        return room
    with step(spark, "estimate the number of vertices"):
        return with_vertices(rows.all_ids().selectExpr("approx_count_distinct(id)").collect()[0][0])
