"""Whether a graph fits the memory that the broadcast engine would need."""

from typing import NamedTuple

from pyspark.sql import SparkSession

from motif_lib.engines.runner import Workload
from motif_lib.graph.memory import BYTES_PER_ROW, BYTES_PER_VERTEX, MAX_EDGES
from motif_lib.machine import machine_memory
from motif_lib.spark.memory import bytes_setting, executor_cores, is_one_process
from motif_lib.spark.session import context_of, jvm_of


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
    on_executor = edges * (12 + cores * workload.per_edge) + vertices * (
        24 + cores * workload.per_vertex
    )
    executor = bytes_setting(spark, "spark.executor.pyspark.memory", "0") or bytes_setting(
        spark, "spark.executor.memory", "1g" if context else "4g"
    )
    limits = [
        ("this machine's memory", on_executor, machine_memory() // 2)
        if one_process
        else ("spark.executor.memory", on_executor, executor)
    ]
    if collected:
        on_driver = collected + edges * BYTES_PER_ROW + vertices * BYTES_PER_VERTEX
        limits.append(("the driver machine's memory", on_driver, machine_memory() * 2 // 3))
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
