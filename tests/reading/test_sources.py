"""Every kind of source gives the same graph."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse

import motif_lib as ml
from tests.support import SPECIAL, as_text, assert_matches_brute_force, write_edges

EDGES = SPECIAL["repeated and reversed"]


@pytest.mark.parametrize("edges", [EDGES, as_text(EDGES)], ids=["integers", "text"])
def test_files(edges, engine, tmp_path):
    lines = "".join(f"{a}\t{b}\r\n" for a, b in edges)
    (tmp_path / "snap.txt.gz").write_bytes(gzip.compress(f"# A graph\r\n{lines}".encode()))
    frame = pd.DataFrame(edges, columns=["Source", "Target"])
    frame.assign(weight=0.5)[["weight", "Target", "Source"]].to_csv(tmp_path / "edges.csv")
    frame.to_parquet(tmp_path / "edges.parquet")
    for path in tmp_path.iterdir():
        assert_matches_brute_force(edges, path, per_edge=False, engine=engine)


@pytest.mark.parametrize(
    "make",
    [
        np.array,
        lambda edges: np.array(edges, np.uint8),
        lambda edges: np.array(edges, float),
        pd.DataFrame,
        lambda edges: pd.DataFrame(edges, columns=["u", "v"]).astype("category"),
        lambda edges: pa.table(dict(zip(["src", "dst"], zip(*edges)))),
        nx.MultiDiGraph,
        lambda edges: scipy.sparse.coo_matrix((np.ones(len(edges)), tuple(zip(*edges)))),
        ml.load_graph,
    ],
)
def test_objects(make):
    assert_matches_brute_force(EDGES, make(EDGES), engine="local")


def test_declared_vertices_of_objects_are_kept():
    graph = nx.grid_2d_graph(2, 2)
    graph.add_node("alone")
    assert ml.profile(graph, engine="local").counts["wedge4"] == 4
    matrix = scipy.sparse.csr_matrix(([1, 0], ([0, 2], [1, 3])), shape=(6, 6))
    summary = ml.info(matrix, engine="local").summary
    assert (summary["graph"]["vertices"], summary["graph"]["edges"]) == (6, 1)


def test_ids_past_64_bits_keep_their_digits():
    for edges in ([(2**64 - 1, 1)], np.array([(2**64 - 1, 1)], np.uint64)):
        ids = ml.profile(edges, per_vertex=True, engine="local").vertices.to_arrow()["id"]
        assert ids.to_pylist() == ["1", str(2**64 - 1)]


@pytest.mark.parametrize("kind", ["int", "string", "double", "decimal(20,0)"])
def test_spark_dataframes(spark, kind):
    frame = spark.createDataFrame(EDGES, "a long, b long")
    frame = frame.selectExpr("'x' as note", f"cast(a as {kind}) `a.b`", f"cast(b as {kind}) `c d`")
    edges = [(str(a), str(b)) for a, b in EDGES] if kind == "string" else EDGES
    result = assert_matches_brute_force(edges, frame, src="a.b", dst="c d", per_edge=False)
    assert result.summary["engine"] == "broadcast"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.arange(15).reshape(3, 5), "shape"),
        (np.array([[0.5, 1]]), "floating-point id 0.5"),
        (np.array([[2.0**53, 1]]), "lost digits"),
        (pd.DataFrame({"src": [1, 2], "dst": [2, None]}), "row 2: an endpoint is missing"),
        (pd.DataFrame({"p": [1], "q": [2], "r": [3]}), "`src` and `dst`"),
        (pd.DataFrame({"src": [True], "dst": [False]}), "integers or text"),
        (scipy.sparse.csr_matrix((2, 3)), "square"),
        (nx.Graph([(1, "1")]), "same text"),
        ({1: 2}, "cannot read a graph from dict"),
        ("no/such/file", "does not exist"),
    ],
)
def test_bad_sources_are_named(source, message):
    with pytest.raises(ml.MotifError, match=message):
        ml.profile(source, engine="local")


def test_bad_spark_rows_are_named(spark):
    frame = spark.createDataFrame([(1.0, 2.0), (None, 2.0)], "src double, dst double")
    with pytest.raises(ml.MotifError, match="missing in 1 of its rows"):
        ml.info(frame)
    assert ml.info(frame, skip_bad_rows=True).summary["graph"]["bad_rows_skipped"] == 1
    with pytest.raises(ml.MotifError, match=r"floating-point id 1\.5"):
        ml.info(frame.selectExpr("src + 0.5 src", "dst"))


@pytest.mark.parametrize("listing", ["0\n7\n8\n", "Id,Label\n0,a b\n7,c\n8,d\n", "vertex\n7\n8"])
def test_vertex_lists(listing, engine, tmp_path):
    (tmp_path / "vertices.csv").write_text(listing)
    edges = write_edges(tmp_path / "edges.txt", EDGES)
    result = ml.profile(edges, vertices=tmp_path / "vertices.csv", per_vertex=True, engine=engine)
    assert result.vertices.to_arrow()["id"].to_pylist() == [0, 1, 2, 3, 7, 8]


def test_a_folder_of_parquet_parts(engine, tmp_path):
    for number, part in enumerate([EDGES[:3], EDGES[3:]]):
        table = pa.table(dict(zip(["src", "dst"], zip(*part))))
        pq.write_table(table, tmp_path / f"part-{number}.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert_matches_brute_force(EDGES, tmp_path, per_edge=False, engine=engine)
