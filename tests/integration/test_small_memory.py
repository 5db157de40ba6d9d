"""Executors with hardly more memory than Spark accepts, and otherwise its default settings."""

import numpy as np
import pytest

import motif_lib as ml
from benchmarks.inputs import rmat
from tests.support import assert_same_tables, setting, start_spark, write_parquet


@pytest.fixture(scope="module")
def spark(tmp_path_factory, jars):
    settings = {"spark.executor.memory": "480m", "spark.sql.shuffle.partitions": "200"}
    session = start_spark("local-cluster[2,1,480]", tmp_path_factory.mktemp("spark"), settings)
    yield session
    session.stop()


@pytest.mark.long
def test_six_million_sparse_edges(spark, tmp_path):
    path = write_parquet(tmp_path / "edges.parquet", rmat(21, 6_000_000, 0.45, 0.22))
    assert_same_tables(ml.profile(path, engine="graphframes"), ml.profile(path, engine="local"))


def test_two_hubs_that_outgrow_a_task_with_one_shuffle_partition(spark, tmp_path):
    leaves = 2_200_000
    edges = np.column_stack([np.arange(2 * leaves) % 2, np.arange(2 * leaves) // 2 + 2])
    path = write_parquet(tmp_path / "edges.parquet", np.vstack([edges, [[0, 1]]]))
    with setting(spark, "spark.sql.shuffle.partitions", "1"):
        counts = ml.profile(path, engine="graphframes").counts
    assert (counts["triangle"], counts["diamond"]) == (leaves, leaves * (leaves - 1) // 2)
    assert counts["cycle4"] == counts["paw"] == 0


def test_running_out_of_memory_is_named(spark):
    huge = spark.range(1).selectExpr("repeat('x', int(id) + 900000000) as src", "'y' as dst")
    with pytest.raises(ml.MotifError, match=r"out of heap memory\. Raise spark\.executor\.memory"):
        ml.profile(huge, engine="graphframes")
