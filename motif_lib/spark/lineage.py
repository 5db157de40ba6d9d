"""Truncate a query plan, and keep the lineage that Spark needs to recover from a lost executor."""

from typing import Any, cast

from pyspark.sql import DataFrame, SparkSession


def truncate_plan(frame: DataFrame, spark: SparkSession | None = None) -> DataFrame:
    """The same rows under a plan of one node, in the session ``spark``. Not for Spark Connect.

    Each round reads earlier ones several times, so plans would otherwise grow exponentially. The
    shuffles behind the frame run once, and Spark removes their files when nothing refers to it.
    """
    from py4j.protocol import Py4JError

    spark = spark or frame.sparkSession
    session, rows = cast(Any, spark)._jsparkSession, cast(Any, frame._jdf)
    internal = rows.queryExecution().toRdd()
    try:
        return DataFrame(session.internalCreateDataFrame(internal, rows.schema(), False), spark)
    except Py4JError:  # a vendor's Spark may lack it; the public way converts every row
        return DataFrame(session.createDataFrame(rows.rdd(), rows.schema()), spark)
