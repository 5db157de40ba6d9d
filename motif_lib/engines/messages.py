"""The graphframes engine's two moves: gather messages, and settle a frame for later rounds."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

from pyspark import StorageLevel
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from motif_lib.errors import MotifError, need
from motif_lib.spark import jars
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import jvm_of, step

log = logging.getLogger(__name__)


def check_graphframes(spark: SparkSession) -> None:
    """Refuse now, with the coordinates, what would later be a Py4J trace."""
    jvm = jvm_of(spark)
    if jvm is None:
        raise MotifError(
            "the graphframes engine does not run over Spark Connect: use --engine broadcast, "
            "or a cluster with dedicated access"
        )
    from py4j.protocol import Py4JJavaError

    major = int(spark.version.split(".")[0])
    need("graphframes", jars.EXTRAS.get(major, "graphframes"))
    scala = jvm.scala.util.Properties.versionNumberString().rpartition(".")[0]
    artifact = jars.coordinates(major, scala)[0]
    remedy = (
        f"Start Spark with --packages {artifact}, or run `motif jars` and pass what it prints "
        "to --jars. On Databricks, install those coordinates as a Maven library"
    )
    try:
        loader = jvm.Thread.currentThread().getContextClassLoader()
        api = loader.loadClass("org.graphframes.GraphFramePythonAPI")
    except Py4JJavaError:
        raise MotifError(f"the GraphFrames jar is not in this Spark session. {remedy}") from None
    version = api.getPackage().getImplementationVersion()
    file = api.getProtectionDomain().getCodeSource().getLocation().getPath().rpartition("/")[2]
    # Only the file's name tells which Spark and Scala a jar was built for.
    built_for = re.search(r"spark(\d)_(\d)[._](\d+)", file)
    if version != artifact.rpartition(":")[2] or (
        built_for and built_for.groups() != (str(major), *scala.split("."))
    ):
        raise MotifError(
            f"this session has {file} (GraphFrames {version}), which does not match Spark "
            f"{spark.version} and the graphframes-py {jars.wheel_version()} wheel. {remedy}"
        )


def gather(
    scope: Scope,
    vertices: DataFrame,
    edges: DataFrame,
    combine: Column,
    *,
    to_src: Column | None = None,
    to_dst: Column | None = None,
) -> DataFrame:
    """One round of ``aggregateMessages``: ``id`` and ``gathered``, for vertices with a message.

    A message reads the columns ``src``, ``edge`` and ``dst``; ``combine`` reads ``MSG``.
    """
    from graphframes import GraphFrame

    # GraphFrames caches and then unpersists the vertices, so they need a plan of their own.
    own: Any = vertices.where(F.col("id") != -(2**63))
    try:
        return scope.adopt(
            GraphFrame(own, edges).aggregateMessages(
                [combine.alias("gathered")],
                sendToSrc=[] if to_src is None else [to_src],
                sendToDst=[] if to_dst is None else [to_dst],
                intermediate_storage_level=StorageLevel.MEMORY_AND_DISK,
            )
        )
    except BaseException:
        # It leaves its half-made result cached, and gives no handle to it but this cascade.
        with suppress(Exception):
            own.sparkSession._jsparkSession.sharedState().cacheManager().uncacheQuery(
                own._jdf, True
            )
        raise


def cut_plan(frame: DataFrame) -> DataFrame:
    """The same rows under a plan of one node, once the shuffles behind them have run.

    Each round reads the last one's frame several times, so plans would grow exponentially. Unlike
    a local checkpoint, this keeps the lineage that Spark needs when it loses an executor.
    """
    from py4j.protocol import Py4JError

    spark: Any = frame.sparkSession
    session, rows = spark._jsparkSession, cast(Any, frame._jdf)
    internal = rows.queryExecution().toRdd()
    try:
        return DataFrame(session.internalCreateDataFrame(internal, rows.schema(), False), spark)
    except Py4JError:  # a vendor's Spark may lack it; the public way converts every row
        return DataFrame(session.createDataFrame(rows.rdd(), rows.schema()), spark)


def settle(scope: Scope, frame: DataFrame, release: Sequence[DataFrame] = ()) -> DataFrame:
    """Compute and cache ``frame``, then let go of the frames that only it needed."""
    settled = scope.cache(cut_plan(frame))
    settled.count()
    for used in release:
        scope.release(used)
    return settled


def hand_over(frame: DataFrame, *keys: str) -> DataFrame:
    """A frame that outlives the call with nothing cached: its rows rest in shuffle files.

    Spark removes those once the frame is no longer referred to.
    """
    return cut_plan(frame.repartition(*keys))


def announce(scope: Scope, description: str) -> Any:
    log.info("%s", description)
    return step(scope.spark, description)
