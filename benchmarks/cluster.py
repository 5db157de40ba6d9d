"""Whole spark-submit runs with Spark's default settings, and the memory that they took."""

import json
import os
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil
import pyspark

from benchmarks.measure import Finished, process, timed
from motif_lib.spark.jars import fetch

SMALL_CLUSTER = "local-cluster[2,1,1024]"
_KINDS = {"CoarseGrainedExecutorBackend": "executor", "pyspark.daemon": "worker"}


class Job(NamedTuple):
    seconds: float
    done: Finished
    peak_mb: Counter[str]  # resident, of the largest executor and the largest Python worker
    shuffled_mb: float


def _watch_memory(peak_mb: Counter[str], stop: threading.Event) -> None:
    """By the kernel's own high-water mark, so that no peak falls between two looks."""
    while not stop.wait(1):
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError, IndexError):
                for kind in (kind for word, kind in _KINDS.items() if word in str(child.cmdline())):
                    status = Path(f"/proc/{child.pid}/status").read_text()
                    peak = int(status.split("VmHWM:")[1].split()[0]) * 1024 // 10**6
                    peak_mb[kind] = max(peak_mb[kind], peak)


def _shuffled_mb(event_log: Path) -> float:
    with event_log.open() as lines:
        ends = (json.loads(line) for line in lines if '"SparkListenerTaskEnd"' in line[:40])
        metrics = (end["Task Metrics"] for end in ends if "Task Metrics" in end)
        return sum(each["Shuffle Write Metrics"]["Shuffle Bytes Written"] for each in metrics) / 1e6


def run_job(master: str, *arguments: object, driver_memory: str = "1g") -> Job:
    """Beside memory, only the addresses and the logs are set."""
    os.environ.update(SPARK_HOME=pyspark.__path__[0])
    peak_mb: Counter[str] = Counter()
    stop = threading.Event()
    threading.Thread(target=_watch_memory, args=(peak_mb, stop), daemon=True).start()
    with TemporaryDirectory() as events:
        settings = {
            "spark.driver.memory": driver_memory,
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.jars": ",".join(map(str, fetch())),
            "spark.eventLog.enabled": "true",
            "spark.eventLog.dir": events,
            "spark.eventLog.compress": "false",
            "spark.eventLog.rolling.enabled": "false",
        }
        flags = [word for key, value in settings.items() for word in ("-c", f"{key}={value}")]
        try:
            seconds, done = timed(
                lambda: process("spark-submit", "--master", master, *flags, *arguments)
            )
        finally:
            stop.set()
        return Job(seconds, done, peak_mb, _shuffled_mb(next(Path(events).glob("[!.]*"))))
