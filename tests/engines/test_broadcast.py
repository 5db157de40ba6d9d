"""What the broadcast engine promises beside its counts."""

import numpy as np
import pytest

import motif_lib as ml
from motif_lib.engines import broadcast
from motif_lib.engines.broadcast import SparkTasks
from tests.support import SPECIAL


def test_workers_map_one_file_instead_of_copying(spark):
    def backing_file(array, _item):
        with open("/proc/self/maps") as maps:
            for line in maps:
                start, stop = (int(edge, 16) for edge in line.split()[0].split("-"))
                if start <= array.ctypes.data < stop:
                    return line.split()[5:], array.flags.aligned, int(array.sum())

    runner = SparkTasks(spark, None)
    first, second = runner.map("look", backing_file, [np.arange(10**6)], [0, 1])
    runner.close()
    assert first == second
    assert first[0][0].startswith("/")
    assert first[1:] == (True, 10**6 * (10**6 - 1) // 2)


def test_large_outputs_are_added_up_on_the_cluster(spark, monkeypatch):
    monkeypatch.setattr(broadcast, "_DIRECT_BYTES", 0)
    values, runner = np.arange(600_000), SparkTasks(spark, None)
    sums = runner.sum("add", lambda a, k: {"total": a * k, "none": a[:0]}, [values], range(1, 8))
    runner.close()
    assert (sums["total"] == 28 * values).all()
    assert len(sums["none"]) == 0


def test_the_callers_session_is_left_as_it_was(spark):
    frame = spark.createDataFrame(SPECIAL["sparse"], "src long, dst long").cache()
    frame.count()
    context = spark.sparkContext
    context.setJobDescription("mine")
    before = spark.sql("set").collect(), set(context._jsc.getPersistentRDDs())
    ml.profile(frame, per_vertex=True)
    with pytest.raises(ml.MotifError):
        ml.profile(frame.selectExpr("src", "nullif(dst, 5) dst"))
    assert (spark.sql("set").collect(), set(context._jsc.getPersistentRDDs())) == before
    assert context.getLocalProperty("spark.job.description") == "mine"
    context.setJobDescription(None)
    frame.unpersist()
