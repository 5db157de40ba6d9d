"""Tables that Spark writes, where its executors cannot be relied on."""

import json
import shutil
from pathlib import Path

import pytest
from pyspark.sql import DataFrameWriter

import motif_lib as ml
from motif_lib.paths import local_path
from motif_lib.writing import tables
from tests.support import SPECIAL, assert_same_tables


@pytest.fixture
def result(spark):
    counted = ml.profile(SPECIAL["dense with text ids"], per_vertex=True, engine="local")
    on_spark = ml.Table(counted.vertices.to_spark().repartition(2))
    return ml.ProfileResult(counted.summary, counted.tables | {"vertices": on_spark})


def leave_a_retried_part(folder):
    """As Databricks does, until it vacuums the folder."""
    parts = sorted(folder.glob("part-*"))
    names = [f"part-0000{n}-tid-77-ab12-{n}-1-c000.snappy.parquet" for n in range(len(parts))]
    for part, name in zip(parts, names):
        part.rename(folder / name)
    shutil.copy(folder / names[0], folder / "part-00000-tid-77-ab12-9-1-c000.snappy.parquet")
    (folder / "_started_77").touch()
    (folder / "_committed_77").write_text(json.dumps({"added": names, "removed": []}))


def test_a_part_that_was_never_committed_is_not_read(result, remote, tmp_path):
    result.save(tmp_path / "out")
    leave_a_retried_part(tmp_path / "out/vertices")
    for path in (tmp_path / "out", f"{remote}/out"):
        assert_same_tables(ml.load_result(path), result)


def test_nor_is_it_left_for_other_readers(result, tmp_path, monkeypatch):
    write = DataFrameWriter.parquet

    def retried(self, path):
        write(self, path)
        leave_a_retried_part(Path(local_path(path)))

    monkeypatch.setattr(DataFrameWriter, "parquet", retried)
    result.save(tmp_path / "out")
    assert len(list(tmp_path.glob("out/vertices/part-*"))) == 2
    assert_same_tables(ml.load_result(tmp_path / "out"), result)


@pytest.mark.parametrize("platform", ["workspace files", "disks of their own"])
def test_the_driver_writes_what_the_executors_cannot(platform, result, tmp_path, monkeypatch):
    write = DataFrameWriter.parquet
    if platform == "workspace files":
        monkeypatch.setenv("DATABRICKS_RUNTIME_VERSION", "17.3")
        monkeypatch.setattr(DataFrameWriter, "parquet", None)
    else:
        monkeypatch.setattr(tables, "master_of", lambda _: "yarn")
        monkeypatch.setattr(DataFrameWriter, "parquet", lambda w, _: write(w, f"{tmp_path}/theirs"))
    monkeypatch.setattr(tables, "_BYTES_PER_FETCHED_PART", 1)
    result.save(tmp_path / "out")
    assert len(list(tmp_path.glob("out/vertices/part-*"))) == 2
    assert_same_tables(ml.load_result(tmp_path / "out"), result)
