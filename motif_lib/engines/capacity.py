"""Whether a graph fits the memory that the broadcast engine would need."""

from typing import NamedTuple

from pyspark.sql import SparkSession

from motif_lib.engines.runner import Workload
from motif_lib.graph.memory import BYTES_PER_ROW, BYTES_PER_VERTEX, MAX_EDGES
from motif_lib.machine import machine_memory
from motif_lib.spark.cluster import (
    bytes_setting,
    executor_cores,
    in_containers,
    is_one_process,
    is_serverless,
)
from motif_lib.spark.memory import overhead
from motif_lib.spark.session import context_of, jvm_of, setting
from motif_lib.spark.workers import worker_room


class MemoryCheck(NamedTuple):
    fits: bool
    reason: str


def _show(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.1f} MiB"


def check_memory(
    spark: SparkSession, edges: int, vertices: int, collected: int, workload: Workload
) -> MemoryCheck:
    """``collected`` is the bytes that must first travel to the driver, if any."""
    context = context_of(spark)
    one_process = context is not None and is_one_process(spark)
    cores = executor_cores(spark)
    shared = 12 * edges + 24 * vertices
    per_task = edges * workload.per_edge + vertices * workload.per_vertex
    on_executor = shared + cores * per_task
    heap = bytes_setting(spark, "spark.executor.memory", "1g" if context else "4g")
    if one_process:
        limits = [("this machine's memory", on_executor, machine_memory() // 2)]
    else:
        python = bytes_setting(spark, "spark.executor.pyspark.memory", "0")
        limits = [("spark.executor.memory", on_executor, python or heap)]
    # Workers with no room at all are not used, so they set no limit.
    if room := worker_room(spark):
        name = "one Python worker's " + (
            "memory" if is_serverless(spark) else "share of spark.executor.pyspark.memory"
        )
        # The graph counts in full for each worker that maps it, and a task's output is copied.
        limits.append((name, 2 * (shared + per_task), room))
    if collected:
        on_driver = collected + edges * BYTES_PER_ROW + vertices * BYTES_PER_VERTEX
        limits.append(("the driver machine's memory", on_driver, machine_memory() * 2 // 3))
        if in_containers(spark) and setting(spark, "spark.submit.deployMode", "") == "cluster":
            heap = bytes_setting(spark, "spark.driver.memory", "1g")
            container = heap + overhead(spark, "driver", heap)
            limits.append(("spark.driver.memoryOverhead and the heap", on_driver, container))
    if collected and context is not None:
        limits.append(
            ("spark.driver.memory", 2 * collected, jvm_of(spark).Runtime.getRuntime().maxMemory())
        )
        if largest := bytes_setting(spark, "spark.driver.maxResultSize", "1g", " "):
            limits.append(("spark.driver.maxResultSize", int(1.1 * collected), largest))
    what, needed, available = max(limits, key=lambda limit: limit[1] / limit[2])
    reason = (
        f"{edges:,} edges need about {_show(needed)} of {what}, which allows {_show(available)}"
    )
    return MemoryCheck(needed <= available and edges <= MAX_EDGES, reason)
