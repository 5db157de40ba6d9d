"""The memory that a session's tasks really have, and what to say when it runs out."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from motif_lib.errors import MotifError
from motif_lib.spark.session import context_of, is_spark_error, jvm_of, setting, total_cores

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_LEAST_OVERHEAD = 384 << 20


class TaskMemory(NamedTuple):
    """One task's share of an executor, in bytes."""

    heap: int
    python: int | None  # where something enforces a limit outside the heap


def bytes_setting(spark: SparkSession, key: str, default: str, unit: str = "m") -> int:
    """``unit`` is what a bare number means: m for MiB, or a space for bytes."""
    found = re.fullmatch(r"(\d+)\s*([kmgtp]?)(i?b)?", setting(spark, key, default).strip().lower())
    if found is None:
        return 0
    return int(found[1]) << 10 * " kmgtp".index(found[2] or (" " if found[3] else unit))


def _master(spark: SparkSession) -> str:
    return setting(spark, "spark.master", "")


def is_one_process(spark: SparkSession) -> bool:
    return re.fullmatch(r"local(\[.*)?", _master(spark)) is not None


def _in_containers(spark: SparkSession) -> bool:
    return _master(spark).startswith(("yarn", "k8s"))


def executor_cores(spark: SparkSession) -> int:
    context = context_of(spark)
    if threads := re.match(r"local\[(\d+)", _master(spark)):
        return int(threads[1])
    if is_one_process(spark):
        return total_cores(spark)
    if cores := setting(spark, "spark.executor.cores", ""):
        return int(cores)
    if cluster := re.match(r"local-cluster\[\s*\d+\s*,\s*(\d+)", _master(spark)):
        return int(cluster[1])
    if _in_containers(spark):
        return 1
    if context is None:
        return 4
    # A standalone executor takes every core of its machine. The driver is in this list too.
    executors = len(context._jsc.sc().statusTracker().getExecutorInfos()) - 1
    return -(-total_cores(spark) // executors) if executors > 0 else 4


def task_memory(spark: SparkSession) -> TaskMemory:
    cores = executor_cores(spark)
    tasks = max(cores // int(setting(spark, "spark.task.cpus", "1")), 1)
    if not is_one_process(spark):
        # Serverless compute hides its settings, and gives a Python task 1 GB.
        heap = bytes_setting(spark, "spark.executor.memory", "1g" if _master(spark) else "4g")
    elif context_of(spark) is None:
        heap = bytes_setting(spark, "spark.driver.memory", "1g")
    else:
        heap = jvm_of(spark).Runtime.getRuntime().maxMemory()

    # Spark divides this one by the cores, however many of them a task takes.
    python = bytes_setting(spark, "spark.executor.pyspark.memory", "0") // cores
    if not python and _in_containers(spark):
        factor = float(setting(spark, "spark.executor.memoryOverheadFactor", "0.1"))
        overhead = bytes_setting(spark, "spark.executor.memoryOverhead", "0")
        python = (overhead or max(int(factor * heap), _LEAST_OVERHEAD)) // tasks
    return TaskMemory(heap // tasks, python or None)


_HEAP = "Raise spark.executor.memory (spark.driver.memory on a local master)"
_OUTSIDE = "Raise spark.executor.memoryOverhead, and spark.executor.pyspark.memory if it is set"
# The first that matches explains the others: a JVM that is out of memory also stops answering.
_SIGNS = {
    r"OutOfMemoryError|exited with code 52|exit (code|status):? 52|JVM OOM": (
        f"Spark ran out of heap memory. {_HEAP}"
    ),
    r"(?<!OutOf)MemoryError|bad_alloc|UDF_PYSPARK_\w+\.(OOM|MEMORY_LIMIT)": (
        f"a Python worker ran out of memory. {_OUTSIDE}"
    ),
    r"exceeding (physical )?memory limits|OOMKilled": (
        f"an executor was killed for the memory that it used outside its heap. {_OUTSIDE}"
    ),
    r"Python worker exited unexpectedly|exited with code 137|exit (code|status):? 137": (
        f"a Spark process was killed, most likely for lack of memory. {_OUTSIDE}"
    ),
    r"RejectedExecutionException|SparkContext (was|has been) shut ?down|Py4JNetworkError"
    r"|Answer from Java side is empty": (
        f"Spark stopped in mid-run. Unless someone stopped it, it ran out of memory. {_HEAP}"
    ),
}


def out_of_memory(error: BaseException, spark: SparkSession, since: float) -> MotifError | None:
    """The error to show instead of one from Spark, if that was for lack of memory."""
    links = [error]
    while (cause := links[-1].__cause__ or links[-1].__context__) and cause not in links:
        links.append(cause)
    if not any(map(is_spark_error, links)):
        return None
    evidence = "\n".join([*map(_text_of, links), *_lost_executors(spark, since)])
    for sign, advice in _SIGNS.items():
        if found := re.search(f"(?:{sign}).{{0,80}}", evidence):
            fewer = "or run fewer tasks at once with spark.executor.cores"
            return MotifError(f"{advice}, {fewer}. Spark said: {found[0].strip()}")
    return None


def _text_of(error: BaseException) -> str:
    try:
        return f"{type(error).__name__}: {error}"
    except Exception:  # Py4J asks the JVM for an error's text, and the JVM may be gone
        return "Py4JNetworkError"


def _lost_executors(spark: SparkSession, since: float) -> list[str]:
    """Why they were lost. The job itself may fail of something later, such as a missing file."""
    if (context := context_of(spark)) is None:
        return []
    try:
        listed = context._jsc.sc().statusStore().executorList(False)
        lost = [each for each in map(listed.apply, range(listed.size())) if not each.isActive()]
        recent = [each for each in lost if each.removeTime().get().getTime() >= 1000 * since]
        return [each.removeReason().get() for each in recent]
    except Exception as error:
        return [_text_of(error)]
