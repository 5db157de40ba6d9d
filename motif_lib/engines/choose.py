"""Whether a call runs on this machine alone, or on Spark."""

import logging
import os
from collections.abc import Sequence
from typing import Any

from motif_lib.choices import ENGINES
from motif_lib.engines.engine import Engine
from motif_lib.engines.local import LocalEngine
from motif_lib.errors import Warnings, check_choice, import_extra
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.reader import edges_of, is_spark_frame, needs_spark
from motif_lib.spark.session import active_session, on_cluster

log = logging.getLogger(__name__)


def choose_engine(
    sources: Sequence[Any],
    reading: ReadOptions,
    warnings: Warnings,
    *,
    engine: str = "auto",
    jars: str | Sequence[str] | None = None,
    scratch: str | os.PathLike[str] | None = None,
) -> Engine:
    check_choice("engine", engine, ENGINES)
    if not any(needs_spark(source, reading) for source in sources):
        if engine == "auto" and not (on_cluster() or active_session()):
            log.info("engine local: there is no Spark session, and the input needs none")
            engine = "local"
        if engine == "local":
            return LocalEngine(reading, warnings)
    import_extra("pyspark.sql", "spark")
    from motif_lib.engines.spark import CollectingEngine, SparkEngine

    frame = next(filter(is_spark_frame, sources), None)
    spark = None if frame is None else edges_of(frame).sparkSession
    engine_class = CollectingEngine if engine == "local" else SparkEngine
    return engine_class(reading, warnings, engine, spark, jars, scratch)
