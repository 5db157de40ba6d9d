"""Spark sessions for benchmarks, and what they shuffled."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pyspark.sql import SparkSession

from benchmarks.measure import timed
from motif_lib.spark.jars import fetch


@contextmanager
def session(master: str, partitions: int) -> Iterator[SparkSession]:
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    jars = list(map(str, fetch()))
    spark = (
        SparkSession.builder.master(master)
        .config(
            map={
                "spark.driver.host": "127.0.0.1",
                "spark.driver.bindAddress": "127.0.0.1",
                # GraphFrame.triangleCount runs out of memory on web-NotreDame with 4 GB.
                "spark.driver.memory": "14g",
                # Pre-touched, so that the first run does not pay to fault the heap in.
                "spark.driver.extraJavaOptions": "-XX:+UseParallelGC -Xms10g -XX:+AlwaysPreTouch",
                "spark.executor.memory": "2g",
                "spark.sql.shuffle.partitions": partitions,
                "spark.jars": ",".join(jars),
                "spark.ui.enabled": False,
                "spark.ui.showConsoleProgress": False,
                "spark.log.level": "ERROR",
            }
        )
        .getOrCreate()
    )
    try:
        yield spark
    finally:
        spark.stop()


def with_shuffle(spark: SparkSession, function: Callable[[], Any]) -> tuple[float, float, Any]:
    """Seconds, megabytes written to shuffles, and the answer."""

    def written() -> int:
        context = spark.sparkContext._jsc.sc()
        context.listenerBus().waitUntilEmpty()
        executors = context.statusStore().executorList(False)
        return sum(executors.apply(i).totalShuffleWrite() for i in range(executors.size()))

    before = written()
    seconds, answer = timed(function)
    return seconds, (written() - before) / 1e6, answer
