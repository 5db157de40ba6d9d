"""Folders and archives: parts of a table, vertices beside edges, and collections of graphs."""

import glob
import gzip
import shutil

import networkx as nx
import pandas as pd
import pytest

import motif_lib as ml
from tests.support import graph_of, random_edges, read_back, write_edges

EDGES = random_edges(9, 0.4, 1)
TABLE = pd.DataFrame(EDGES, columns=["Source", "Target"])
NODES = pd.DataFrame({"Id": range(11), "Label": [*"abcdefghijk"], "Age": 7})
GRAPHS = [nx.complete_graph(4), nx.compose(nx.cycle_graph(5), nx.empty_graph(6)), nx.star_graph(3)]
UNION = nx.disjoint_union_all(GRAPHS)


@pytest.fixture
def places(tmp_path, remote):
    """A folder's forms: local on both engines, remote, and zipped."""

    def of(name):
        zipped = shutil.make_archive(tmp_path / name, "zip", tmp_path, name)
        sources = [(tmp_path / name, "broadcast"), (f"{remote}/{name}", "auto")]
        return [*sources, (tmp_path / name, "local"), (zipped, "local")]

    return of


@pytest.mark.parametrize(
    ("edges", "nodes"),
    [
        ("edges.csv", "nodes.csv"),
        ("knows.csv", "people.csv"),
        ("links.parquet", "vertices.parquet"),
    ],
)
def test_vertices_beside_edges(edges, nodes, tmp_path, places):
    (tmp_path / "g").mkdir()
    for name, table in ((edges, TABLE), (nodes, NODES)):
        getattr(table, f"to_{name.split('.')[1]}")(tmp_path / "g" / name, index=False)
    if edges.endswith("csv"):
        (tmp_path / "g/README.md").write_text("# About\nWho knows whom, as of May.\n")
    for source, engine in places("g"):
        graph = ml.load_graph(source, engine=engine)
        assert read_back(graph) == graph_of(EDGES, *range(11))
        assert ml.info(graph, engine="local").warnings == []


def test_vertices_that_the_edges_name_otherwise_are_refused(tmp_path, engine):
    NODES.to_csv(tmp_path / "nodes.csv", index=False)
    TABLE.replace(dict(NODES[["Id", "Label"]].values)).to_csv(tmp_path / "edges.csv", index=False)
    with pytest.raises(ml.MotifError, match="lacks most ids of the edges"):
        ml.info(tmp_path, engine=engine)


def test_a_saved_graph_is_read_with_its_vertices(tmp_path):
    options = {"per_vertex": True, "per_edge": True, "output_format": "csv", "engine": "local"}
    ml.profile(EDGES, vertices=[99], output=tmp_path / "g", **options)
    assert read_back(tmp_path / "g") == graph_of(EDGES, 99)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("src,dst\n1,2\n", "city,size\n7,9\n", "must agree in their columns"),
        ("time,src,dst\n9,1,2\n", "2,3\n", "must agree in their columns"),
        ("0 1 1\n1 0 0\n1 0 0\n", "0 1 0\n1 0 1\n0 1 0\n", "is a whole graph"),
    ],
)
def test_parts_that_disagree_are_refused(first, second, message, engine, tmp_path):
    (tmp_path / "a").write_text(first)
    (tmp_path / "b").write_text(second)
    with pytest.raises(ml.MotifError, match=message):
        ml.info(tmp_path, engine=engine)


def test_parts_of_different_widths_draw_a_warning(engine, tmp_path):
    (tmp_path / "a").write_text("1 2\n")
    (tmp_path / "b").write_text("900 2 3\n")
    assert "has 2 columns and" in ml.info(tmp_path, engine=engine).warnings[0]


def test_parquet_parts_are_read_by_their_own_names(engine, tmp_path):
    TABLE[:5].to_parquet(tmp_path / "a.parquet")
    TABLE[5:].set_axis(["from", "to"], axis=1).to_parquet(tmp_path / "b.parquet")
    assert read_back(ml.load_graph(tmp_path, engine=engine)) == graph_of(EDGES)
    TABLE.set_axis(["age", "height"], axis=1).to_parquet(tmp_path / "c.parquet")
    with pytest.raises(ml.MotifError, match="must agree in their columns"):
        ml.info(tmp_path, engine=engine)


def write_tu(folder):
    folder.mkdir()
    write_edges(folder / "SET_A.txt", [(a + 1, b + 1) for a, b in UNION.to_directed().edges], ", ")
    numbers = [f"{k + 1}\n" * len(graph) for k, graph in enumerate(GRAPHS)]
    (folder / "SET_graph_indicator.txt").write_text("".join(numbers))
    (folder / "SET_graph_labels.txt").write_text("0\n1\n0\n")
    return "SET_A.txt", 1


def write_ogb(folder, graphs=GRAPHS):
    (folder / "raw").mkdir(parents=True)
    for name, lines in {
        "edge": [f"{a},{b}" for graph in graphs for a, b in graph.edges],
        "num-node-list": map(len, graphs),
        "num-edge-list": [graph.size() for graph in graphs],
        "graph-label": [0] * len(graphs),
    }.items():
        content = "".join(f"{line}\n" for line in lines).encode()
        (folder / f"raw/{name}.csv.gz").write_bytes(gzip.compress(content))
    return "raw/edge.csv.gz", 0


@pytest.mark.parametrize("write", [write_tu, write_ogb])
def test_collections(write, tmp_path, places, remote):
    edges, first = write(tmp_path / "set")
    union = nx.convert_node_labels_to_integers(UNION, first)
    expected = list(ml.compare(GRAPHS, engine="local").frequencies.values())
    alone = [(tmp_path / "set" / edges, "local"), (f"{remote}/set/{edges}", "local")]
    for source, engine in [*places("set"), *alone]:
        assert read_back(ml.load_graph(source, engine=engine)) == graph_of(union.edges, *union)
        result = ml.compare(source, engine=engine)
        assert list(result.frequencies.values()) == expected and result.warnings == []
        assert [row["vertices"] for row in result.summary["graphs"]] == [4, 6, 4]


def test_an_ogb_folder_of_one_graph(engine, tmp_path):
    write_ogb(tmp_path, GRAPHS[1:2])
    assert read_back(ml.load_graph(tmp_path, engine=engine)) == graph_of(GRAPHS[1].edges, 5)


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_graph6_and_sparse6(encode, header, tmp_path):
    (tmp_path / "set").write_bytes(b"".join(encode(graph, header=header) for graph in GRAPHS))
    assert read_back(tmp_path / "set") == graph_of(UNION.edges, *UNION)
    assert list(ml.compare(tmp_path / "set", engine="local").labels) == ["set:1", "set:2", "set:3"]


def test_a_pattern_agrees_with_its_expansion(tmp_path, remote):
    for k, graph in enumerate(GRAPHS):
        (folder := tmp_path / f"many/g{k}").mkdir(parents=True)
        table = nx.to_pandas_edgelist(graph)
        table[:2].to_parquet(folder / "part-0.parquet")
        table[2:].to_parquet(folder / "part-1.parquet")
        (folder / "_SUCCESS").touch()
    (tmp_path / "many/_SUCCESS").touch()
    named = {f"g{k}": list(graph.edges) for k, graph in enumerate(GRAPHS)}
    expected = ml.compare(named, engine="local").frequencies
    pattern = f"{tmp_path}/many/*"
    for source in (
        *(pattern, sorted(glob.glob(pattern)), tmp_path / "many", f"{remote}/many/*"),
        *(f"{remote}/many", [f"{tmp_path}/many/g[01]", f"{tmp_path}/many/*2"]),
    ):
        result = ml.compare(source, engine="local")
        assert (result.frequencies, result.skipped) == (expected, {})
    assert list(ml.compare(f"{tmp_path}/many/*1", engine="local").labels) == ["g1"]
