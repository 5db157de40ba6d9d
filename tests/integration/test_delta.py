"""Catalog tables again, in a session with real Delta Lake."""

import pytest

import motif_lib as ml
from tests import brute
from tests.support import SPECIAL, extra_jars, start_spark
from tests.writing.test_catalog_table import *  # noqa: F403


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    settings = extra_jars() | {
        "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
        "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
        "spark.databricks.delta.snapshotPartitions": "1",
    }
    session = start_spark("local[2]", tmp_path_factory.mktemp("spark"), settings)
    yield session
    session.stop()


def test_each_result_is_one_version_of_a_delta_table(spark, tmp_path):
    edges, path = SPECIAL["sparse"], str(tmp_path / "edges")
    for rows in (SPECIAL["clique"], edges):
        frame = spark.createDataFrame(rows, "src long, dst long")
        frame.write.save(path, "delta", "overwrite")
        ml.profile(path, format="delta", output_table="runs", overwrite=True)
    assert spark.sql("describe history runs").count() == 2
    assert ml.load_result("runs").counts == brute.profile(edges)[0]
    with pytest.raises(ml.MotifError, match="format='delta'"):
        ml.profile(path)
