"""A path on a disk that the job will lose is pointed out before the input is read."""

import os

import pytest

import motif_lib as ml
from motif_lib import paths
from motif_lib.cli import main
from motif_lib.spark import cluster
from motif_lib.writing import lasting
from tests.support import SPECIAL

EDGES = SPECIAL["star"]


@pytest.mark.parametrize(
    ("master", "mode", "is_refused"),
    [
        ("yarn", "cluster", True),
        ("k8s://cluster", "cluster", False),
        ("custom:emr-serverless", "client", True),
    ],
)
def test_a_driver_on_the_cluster(master, mode, is_refused, spark, tmp_path, monkeypatch, capsys):
    settings = {"spark.master": master, "spark.submit.deployMode": mode}
    monkeypatch.setattr(cluster, "setting", lambda _, key, default: settings.get(key, default))
    with pytest.raises(SystemExit):
        main(["info", "missing.txt", "--output", str(tmp_path / "out")])
    printed = capsys.readouterr().err
    assert "lost when the job ends" in printed
    assert ("missing.txt" not in printed) == is_refused
    (warning,) = ml.info(EDGES, report=tmp_path / "page.html").warnings
    assert warning.startswith("`report`")
    assert ml.info(EDGES, output=f"file:{tmp_path}/out").warnings == []


def test_databricks(tmp_path, monkeypatch):
    monkeypatch.setenv("DATABRICKS_RUNTIME_VERSION", "17.3")
    (warning,) = ml.info(EDGES, output=tmp_path / "out", engine="local").warnings
    assert "lost with the cluster" in warning
    assert os.listdir(tmp_path) == ["out"]
    for volume in ("/Volumes/c/s/v/out", "dbfs:/Volumes/c/s/v/out", "dbfs:///Volumes/c/s/v/out"):
        assert (paths.is_remote(volume), paths.local_path(volume)) == (False, "/Volumes/c/s/v/out")
        lasting.check_lasting("output", volume, None)  # which has nothing to warn of
    assert paths.is_remote("dbfs:/profile")
