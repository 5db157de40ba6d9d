import gc
import tempfile
import time
from pathlib import Path

import pytest

import motif_lib as ml
from tests.support import random_edges, write_edges


@pytest.mark.sweep
def test_many_calls_leave_nothing_behind(spark, graphframes, tmp_path, monkeypatch, sample_of):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    path = write_edges(tmp_path / "edges.txt", random_edges(700, 0.15, 1))  # broadcast as a file
    calls = [
        lambda: ml.profile(path, per_vertex=True).vertices.to_spark().count(),
        lambda: ml.sample(path, samples=1000),
        lambda: ml.profile(path, keep=0.5, repeats=1),
        lambda: ml.sketch(path, pattern="wedge", estimators=2),
    ] * 6 + [lambda: len(ml.profile(path, per_vertex=True, engine=graphframes).vertices)]
    folders = [tmp_path / "scratch", Path(spark.conf.get("spark.local.dir"))]

    def files():
        return {file for folder in folders for file in folder.rglob("*") if file.is_file()}

    before = files()
    for call in [*calls[-5:], *sample_of(calls * 4, 20)]:
        call()
        assert not spark.sparkContext._jsc.getPersistentRDDs()
    assert spark._jsparkSession.sharedState().cacheManager().isEmpty()
    # Spark removes a shuffle's files once nothing refers to it, which a collection finds out.
    for _ in range(30):
        gc.collect()
        spark.sparkContext._jvm.System.gc()
        time.sleep(1)
        if len(files() - before) < 20:
            break
    assert len(files() - before) < 20, sorted(files() - before)[:20]
