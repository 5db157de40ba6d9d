"""Reading, writing and killed overwrites through S3A, with S3 as the default file system."""

import io
import json
import os
import signal
import subprocess
import sys
import uuid

import pandas as pd
import pyarrow.parquet as pq
import pytest
from moto.s3.models import S3Backend

import motif_lib as ml
from tests import brute
from tests.integration.aws import client, mock_aws, s3a_settings
from tests.support import (
    ROOT,
    SPECIAL,
    assert_same_tables,
    extra_jars,
    jobs_so_far,
    random_edges,
    start_spark,
)

EDGES = SPECIAL["sparse"]
TABLES = {"per_vertex": True, "per_edge": True}


@pytest.fixture(scope="module")
def endpoint():
    with mock_aws() as address:
        client("s3", address).create_bucket(Bucket="default")
        yield address


@pytest.fixture(scope="module")
def settings(endpoint):
    return s3a_settings(endpoint) | extra_jars() | {"spark.hadoop.fs.defaultFS": "s3a://default"}


@pytest.fixture(scope="module")
def spark(settings, tmp_path_factory):
    session = start_spark("local[2]", tmp_path_factory.mktemp("spark"), settings)
    yield session
    session.stop()


class Bucket:
    def __init__(self, endpoint, name):
        self.s3, self.name, self.uri = client("s3", endpoint), name, f"s3a://{name}"
        self.s3.create_bucket(Bucket=name)

    def put(self, key, content):
        self.s3.put_object(Bucket=self.name, Key=key, Body=content)

    def get(self, key):
        return self.s3.get_object(Bucket=self.name, Key=key)["Body"].read()

    def objects(self):
        pages = self.s3.get_paginator("list_objects_v2").paginate(Bucket=self.name)
        return [key for key in pages.search("Contents[].Key") if key and not key.endswith("/")]


@pytest.fixture
def bucket(endpoint, spark):
    return Bucket(endpoint, uuid.uuid4().hex)


def text_of(edges):
    return "".join(f"{a} {b}\n" for a, b in edges)


@pytest.mark.parametrize(("engine", "folder"), [("broadcast", ""), ("graphframes", "/a b/out")])
def test_from_s3_to_s3(engine, folder, bucket, endpoint):
    source, out = Bucket(endpoint, uuid.uuid4().hex), bucket.uri + folder
    ml.profile(SPECIAL["star"], output=out, output_format="csv", engine="local")
    source.put("edges.txt", text_of(EDGES))
    ml.profile(source.uri, output=out, overwrite=True, engine=engine, **TABLES)
    assert_same_tables(ml.load_result(out), ml.profile(EDGES, engine="local", **TABLES))
    keys = [key.removeprefix(f"{folder[1:]}/") for key in bucket.objects()]
    assert {key.partition("/")[0] for key in keys} == {
        "counts",
        "edges",
        "summary.json",
        "vertices",
    }
    counts = bucket.get(f"{folder}/counts/part-00000.parquet".lstrip("/"))
    rows = pq.read_table(io.BytesIO(counts)).to_pylist()
    assert {row["motif"]: row["count"] for row in rows} == brute.profile(EDGES)[0]


def test_paths_on_the_default_file_system(spark, endpoint, tmp_path, caplog):
    Bucket(endpoint, "default").put("motif-edges/part-0", text_of(EDGES))
    for _ in range(2):
        result = ml.profile("/motif-edges", output="s3a:/leaf", overwrite=True)
    assert ml.load_result("s3a://default/leaf").counts == brute.profile(EDGES)[0]
    assert result.warnings == []
    with pytest.raises(ml.MotifError, match="does not exist"):
        ml.profile("/motif-nothing", output=tmp_path / "out")
    assert "driver's own disk, not on Spark's default file system, s3a://default" in caplog.text


@pytest.mark.long
def test_many_parts_of_which_one_was_never_committed(bucket, spark):
    names = [f"part-{k}-tid-5-a.csv" for k in range(100)]
    for k, name in enumerate([*names, "part-0-tid-6-b.csv"]):
        bucket.put(f"edges/{name}", f"src,dst\n{k},{k + 1}\n")
    bucket.put("edges/_committed_5", json.dumps({"added": names, "removed": []}))
    bucket.put("edges/_started_6", "")
    before = jobs_so_far(spark)
    assert ml.info(f"{bucket.uri}/edges").graph == ml.GraphStats(101, 100)
    assert jobs_so_far(spark) - before < 10


@pytest.mark.long
def test_nanoseconds_from_pandas(bucket):
    frame = pd.DataFrame(EDGES, columns=["src", "dst"]).assign(seen=pd.Timestamp(1))
    bucket.put("edges.parquet", frame.to_parquet())
    assert ml.profile(f"{bucket.uri}/edges.parquet").counts == brute.profile(EDGES)[0]


WRITER = """
import json, pathlib, sys
import motif_lib as ml
from motif_lib.writing import tables
from tests.support import start_spark

folder, settings, out = pathlib.Path(sys.argv[1]), json.loads(sys.argv[2]), sys.argv[3]
start_spark("local[1]", folder, settings)
tables._ROWS_PER_PART = 1
ml.load_result(folder / "new").save(out, overwrite=True)
"""


# Each table has some 50 parts, which S3A copies and deletes in batches of 10.
@pytest.mark.parametrize(
    ("request_name", "marker", "times"),
    [
        ("put_object", "_motif-staging", 20),
        ("delete_objects", "out/edges/part", 2),
        ("copy_object", "/edges/part", 35),
    ],
    ids=["while staging", "while removing the old", "while moving the new"],
)
def test_a_killed_overwrite(request_name, marker, times, bucket, settings, tmp_path, monkeypatch):
    old, new = (
        ml.profile(random_edges(16, 0.4, seed), per_edge=True, engine="local") for seed in (1, 2)
    )
    new.save(tmp_path / "new")
    with monkeypatch.context() as patch:
        patch.setattr("motif_lib.writing.tables._ROWS_PER_PART", 1)
        old.save(tmp_path / "old")
    for path in filter(os.path.isfile, (tmp_path / "old").rglob("*")):
        bucket.put(f"out/{path.relative_to(tmp_path / 'old')}", path.read_bytes())

    out, seen, serve = f"{bucket.uri}/out", [], getattr(S3Backend, request_name)

    def kill_in_time(*arguments, **keywords):
        if marker in str([getattr(each, "name", each) for each in arguments[1:3]]):
            seen.append(None)
            if len(seen) == times:
                os.killpg(writer.pid, signal.SIGKILL)
        return serve(*arguments, **keywords)

    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYSPARK_SUBMIT")}
    with monkeypatch.context() as patch:
        patch.setattr(S3Backend, request_name, kill_in_time)
        command = [sys.executable, "-c", WRITER, tmp_path, json.dumps(settings), out]
        writer = subprocess.Popen(command, cwd=ROOT, env=environment, start_new_session=True)
        assert writer.wait(600) == -signal.SIGKILL
    assert_same_tables(ml.load_result(out), old if request_name == "put_object" else new)

    new.save(out, overwrite=True)
    assert_same_tables(ml.load_result(out), new)
    parts = [f"out/{table}/part-00000.parquet" for table in ("counts", "edges")]
    assert bucket.objects() == [*parts, "out/summary.json"]
