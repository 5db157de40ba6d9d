"""The size of the simple graph that rows on Spark would make."""

from pyspark.sql import functions as F

from motif_lib.graph.frames import EdgeFrame
from motif_lib.graph.memory import GraphStats
from motif_lib.spark.session import step


def stats_of(frame: EdgeFrame) -> GraphStats:
    ends = F.least("src", "dst"), F.greatest("src", "dst")
    rises = F.col("src") < F.col("dst")
    ways = (F.min(rises) != F.max(rises)).alias("is_mutual")
    pairs = frame.edges.where("src <> dst").groupBy(*ends).agg(ways)
    with step(frame.spark, "measure the graph"):
        edges, mutual = pairs.select(F.count("*"), F.count_if("is_mutual")).collect()[0]
        vertices = frame.all_ids().distinct().count()
    arcs = edges + mutual if frame.directed else None
    repeats = frame.rows - frame.loops - (arcs or edges)
    return GraphStats(vertices, edges, frame.loops, repeats, frame.bad_rows, arcs)
