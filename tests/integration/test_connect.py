"""The broadcast engine over a real Spark Connect server, with no sparkContext and no cache."""

import json
import sys

import pytest

import motif_lib as ml
from motif_lib.engines import shipping
from tests import brute
from tests.integration.servers import free_port, server
from tests.support import (
    LOOPBACK,
    QUICK_JVM,
    ROOT,
    SPECIAL,
    assert_matches_brute_force,
    random_edges,
    run,
    write_edges,
)

EDGES = SPECIAL["sparse"]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    port = free_port()
    settings = LOOPBACK | {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.sql.shuffle.partitions": 2,
        "spark.driver.extraJavaOptions": QUICK_JVM,
    }
    flags = [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]
    main = ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"]
    folder, python = tmp_path_factory.mktemp("connect"), {"PYSPARK_PYTHON": sys.executable}
    with server(
        folder, "server started", "spark-submit", "--master", "local[2]", *flags, *main, env=python
    ):
        yield f"sc://127.0.0.1:{port}"


@pytest.fixture(scope="module")
def spark(address):
    from pyspark.sql import SparkSession

    session = SparkSession.builder.remote(address).getOrCreate()
    with pytest.MonkeyPatch.context() as patch:
        for name in ("persist", "cache", "localCheckpoint"):
            patch.setattr(type(session.range(1)), name, None)  # as on serverless compute
        yield session
    session.stop()


def test_exact_tables(spark, tmp_path):
    frame = spark.createDataFrame(EDGES, "src long, dst long")
    result = assert_matches_brute_force(EDGES, frame, output=tmp_path / "out")
    assert result.summary["engine"] == "broadcast"
    assert result.features.to_spark().count() == result.vertices.to_spark().count() == 18
    assert_matches_brute_force(EDGES, "file://" + write_edges(tmp_path / "edges.txt", EDGES))


def test_a_large_graph_travels_as_one_artifact(spark, monkeypatch):
    monkeypatch.setattr(shipping, "_INLINE_BYTES_ON_CONNECT", 1000)
    edges = random_edges(100, 0.3, 1)
    for _ in range(2):
        assert ml.profile(edges).counts == ml.profile(edges, engine="local").counts
    assert len(shipping._artifacts[spark]) == 1


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("profile", {"keep": 0.5, "repeats": 2}),
        ("sample", {"size": 5}),
        ("plan", {"error": 0.1}),
        ("sketch", {"pattern": "triangle"}),
        ("significance", {"rewirings": 8}),
        ("fit", {"models": ["preferential-attachment"]}),
        ("compare", {"group_by": "day"}),
    ],
)
def test_every_method(command, options, spark):
    frame = spark.createDataFrame(
        [(*edge, i % 2) for i, edge in enumerate(EDGES)], "src long, dst long, day int"
    )
    found = getattr(ml, command)(frame, seed=1, **options).summary
    expected = getattr(ml, command)(frame.toPandas(), seed=1, engine="local", **options).summary
    assert found == expected | {"engine": "broadcast"}


def test_graphframes_is_refused_clearly(spark):
    with pytest.raises(ml.MotifError, match="Spark Connect"):
        ml.profile(EDGES, engine="graphframes")


@pytest.mark.parametrize("job", ["profile", "sample"])
def test_the_jobs(job, address, tmp_path):
    path = write_edges(tmp_path / "edges.txt", EDGES)
    done = run(
        sys.executable,
        ROOT / f"jobs/run_{job}.py",
        path,
        "--seed",
        1,
        "--json",
        env={"SPARK_REMOTE": address},
    )
    summary = json.loads(done.stdout)
    expected = (
        brute.profile(EDGES)[0]
        if job == "profile"
        else ml.sample(EDGES, seed=1, engine="local").counts
    )
    assert summary["engine"] == "broadcast"
    assert {row["motif"]: row["count"] for row in summary["counts"]} == expected
