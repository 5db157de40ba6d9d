"""A file reads the same on storage that only Spark can reach."""

import bz2
import gzip
from datetime import time

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import motif_lib as ml
from tests.support import SPECIAL, graph_of, jobs_so_far, read_back

EDGES = SPECIAL["sparse"]


@pytest.fixture(params=["hadoop", "spark readers"])
def top(request, remote):
    if request.param != "hadoop":
        request.getfixturevalue("hadoop_is_barred")
    return remote


@pytest.mark.integration
def test_many_parts_take_a_few_jobs(top, spark, tmp_path):
    packers = [("", bytes), (".gz", gzip.compress), (".bz2", bz2.compress)]
    for k in range(60):
        text = f"dst,src,weight\n{k + 1},{k},1\n" if k % 2 else f"weight,src,dst\n1,{k},{k + 1}\n"
        suffix, pack = packers[k % 3]
        (tmp_path / f"part {k}%.csv{suffix}").write_bytes(pack(text.encode()))
    (tmp_path / "empty.csv").touch()
    for k in range(70, 80):
        (tmp_path / f"wide-{k}.csv").write_text(f"src,dst\n{k},{k + 1}\n", "utf-16")
    before = jobs_so_far(spark)
    graph = ml.load_graph(top)
    assert jobs_so_far(spark) - before < 20
    assert read_back(graph) == graph_of([(k, k + 1) for k in [*range(60), *range(70, 80)]])


@pytest.mark.parametrize("kind", [np.int64, np.uint32, str, "category"])
def test_parquet_with_columns_that_spark_has_no_type_for(kind, top, tmp_path):
    frame = pd.DataFrame(EDGES, columns=["u.v", "w`"])
    frame = frame.astype(str).astype(kind)
    frame.insert(0, "seen", pd.Timestamp("2026-01-01 00:00:00.000000001"))
    frame.assign(hour=time(12), Seen=1).to_parquet(tmp_path / "edges.parquet")
    expected = read_back(tmp_path / "edges.parquet", src=1, dst="w`")
    assert len(expected[1]) == len(EDGES)
    assert read_back(ml.load_graph(f"{top}/edges.parquet", src=1, dst="w`")) == expected


def test_the_driver_reads_such_a_column_if_it_is_needed(top, tmp_path):
    src, dst = zip(*EDGES)
    days = pa.array([k % 2 for k in range(len(EDGES))], pa.timestamp("ns"))
    pq.write_table(pa.table({"src": src, "dst": dst, "day": days}), tmp_path / "edges.parquet")
    found, expected = (
        ml.compare(f"{folder}/edges.parquet", group_by="day", engine="local").frequencies
        for folder in (top, tmp_path)
    )
    assert len(found) == 2 and found == expected
