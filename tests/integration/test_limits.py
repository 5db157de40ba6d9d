"""Clusters that limit their Python workers, or that start small and grow."""

import json
import re

import numpy as np
import pytest

import motif_lib as ml
from benchmarks.inputs import rmat
from tests.support import QUICK_JVM, SPECIAL, submit, write_edges, write_parquet


def on_cluster(master, settings, job, *arguments):
    settings = settings | {"spark.executor.extraJavaOptions": QUICK_JVM}
    flags = [word for key, value in settings.items() for word in ("-c", f"{key}={value}")]
    return submit(job, *arguments, "--json", flags=["--master", master, *flags])


def counts_of(done):
    assert done.returncode == 0, done.stderr[-3000:]
    return {row["motif"]: row["count"] for row in json.loads(done.stdout)["counts"]}


def test_workers_whose_share_cannot_even_load_the_kernels(tmp_path):
    cluster = (
        "local-cluster[1,4,1024]",
        {"spark.executor.pyspark.memory": "2g", "spark.executor.cores": 4},
    )
    path = write_parquet(tmp_path / "edges.parquet", np.array(SPECIAL["sparse"]))
    done = on_cluster(*cluster, "profile", path)
    assert counts_of(done) == ml.profile(path, engine="local").counts
    assert json.loads(done.stdout)["engine"] == "local"
    assert "divides it among the executor's cores" in json.loads(done.stdout)["warnings"][0]

    # Text is parsed by the workers, so there is nothing to fall back to.
    cluster[1]["spark.executor.pyspark.memory"] = "1g"
    done = on_cluster(*cluster, "profile", write_edges(tmp_path / "edges.txt", SPECIAL["sparse"]))
    assert done.returncode == 2
    assert re.search(r"motif: error: .*pyspark.memory.*divides that among the cores", done.stderr)


@pytest.mark.long
def test_a_graph_that_fits_the_setting_but_not_one_workers_share(tmp_path):
    cluster = (
        "local-cluster[1,2,1024]",
        {"spark.executor.pyspark.memory": "2g", "spark.executor.cores": 2},
    )
    path = write_parquet(tmp_path / "edges.parquet", rmat(21, 4_000_000, 0.45, 0.22))
    done = on_cluster(*cluster, "profile", path, "--per-edge", "--output", tmp_path / "out")
    assert counts_of(done) == ml.profile(path, engine="local").counts
    assert re.search(r"engine graphframes: .* share of spark.executor.pyspark.memory", done.stderr)


@pytest.mark.long
def test_a_cluster_that_starts_with_one_executor_is_given_work_for_more(tmp_path):
    settings = {
        "spark.dynamicAllocation.enabled": "true",
        "spark.dynamicAllocation.initialExecutors": 1,
        "spark.dynamicAllocation.maxExecutors": 8,
        "spark.dynamicAllocation.shuffleTracking.enabled": "true",
        "spark.executor.cores": 1,
        "spark.eventLog.enabled": "true",
        "spark.eventLog.dir": tmp_path,
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
    }
    path = write_parquet(tmp_path / "edges.parquet", rmat(17))
    done = on_cluster("local-cluster[3,1,1024]", settings, "profile", path)
    assert counts_of(done) == ml.profile(path, engine="local").counts
    events = list(map(json.loads, next(tmp_path.glob("app-*")).read_text().splitlines()))
    tasks = [
        event["Stage Info"]["Number of Tasks"]
        for event in events
        if event["Event"] == "SparkListenerStageSubmitted"
        and "triangles" in event["Properties"].get("spark.job.description", "")
    ]
    assert tasks[0] >= 8
    assert sum(event["Event"] == "SparkListenerExecutorAdded" for event in events) == 3
