"""Every source keeps its direction, as its own specification defines it."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import motif_lib as ml

ONE_WAY, MUTUAL, MIXED = (
    [(1, 2), (2, 3)],
    [(1, 2), (2, 1), (2, 3), (3, 2)],
    [(1, 2), (2, 3), (3, 2)],
)
XML = "".join(f'<node id="{v}"/>' for v in (1, 2, 3))
XML += '<edge source="1" target="2"/><edge source="2" target="3" {}/>'
LEDA = "LEDA.GRAPH\nstring\nint\n{}\n3\n|{{1}}|\n|{{2}}|\n|{{3}}|\n2\n1 2 0 |{{}}|\n2 3 0 |{{}}|\n"
MTX = "%%MatrixMarket matrix coordinate pattern {}\n3 3 2\n1 2\n2 3\n"
# The content, its arcs, and whether it declares a direction.
FILES = {
    "plain.txt": ("1 2\n2 3\n", ONE_WAY, False),
    "reversed.csv": ("target,source\n2,1\n3,2\n", ONE_WAY, False),
    "commented.txt": ("# ToNodeId FromNodeId\n2 1\n3 2\n", ONE_WAY, False),
    "g.adjlist": ("1 2\n2 3\n3 2\n", MIXED, False),
    "g.sif": ("1 pd 2\n2 pd 3\n", ONE_WAY, False),
    "matrix.csv": (",1,2,3\n1,0,1,0\n2,0,0,1\n3,0,1,0\n", MIXED, True),
    "general.mtx": (MTX.format("general"), ONE_WAY, True),
    "symmetric.mtx": (MTX.format("symmetric"), MUTUAL, False),
    "skew.mtx": (MTX.format("skew-symmetric"), MUTUAL, False),
    "out.asym": ("% asym unweighted\n% 2 3 3\n1 2\n2 3\n", ONE_WAY, True),
    "out.sym": ("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", MUTUAL, False),
    "out.bare": ("% sym unweighted\n1 2\n2 3\n", MUTUAL, False),
    "g.gr": ("p sp 3 2\na 1 2 7\na 2 3 7\n", ONE_WAY, True),
    "g.col": ("p edge 3 2\ne 1 2\ne 2 3\n", MUTUAL, False),
    "g.graph": ("3 2\n2\n1 3\n2\n", MUTUAL, False),
    "g.net": ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", MIXED, True),
    "edges.net": ("*Vertices 3\n*Arcs\n*Edgeslist\n2 1 3\n", MUTUAL, False),
    "directed.gw": (LEDA.format(-1), ONE_WAY, True),
    "undirected.gw": (LEDA.format(-2), MUTUAL, False),
    "g.graphml": (
        '<graphml><graph edgedefault="directed">'
        + XML.format('directed="false"')
        + "</graph></graphml>",
        MIXED,
        True,
    ),
    "g.gexf": (
        '<gexf><graph defaultedgetype="directed">'
        + XML.format('type="mutual"')
        + "</graph></gexf>",
        MIXED,
        True,
    ),
}


def assert_read_as(source, arcs, is_declared, engine="local"):
    options = {"size": 3, "per_vertex": True, "directed": True}
    result = ml.profile(source, engine=engine, **options)
    table = result.vertices.to_pandas()
    for name, kind in (("out", (True, False)), ("in", (False, True)), ("mutual", (True, True))):
        expected = [
            sum(((v, w) in arcs, (w, v) in arcs) == kind for w in range(4)) for v in (1, 2, 3)
        ]
        assert list(table[f"{name}_degree"]) == expected
    assert result.graph == ml.GraphStats(3, 2, arcs=len(arcs))
    assert bool(result.warnings) == (arcs == MUTUAL)
    dropped = ml.profile(source, engine=engine)
    assert ("directed=True" in str(dropped), dropped.warnings) == (is_declared, [])


@pytest.mark.parametrize("name", FILES)
def test_files(name, tmp_path):
    content, *expected = FILES[name]
    (tmp_path / name).write_text(content)
    assert_read_as(tmp_path / name, *expected)


@pytest.mark.parametrize("name", ["reversed.csv", "g.net"])
def test_files_on_spark(name, tmp_path, spark):
    content, *expected = FILES[name]
    (tmp_path / name).write_text(content)
    assert_read_as(tmp_path / name, *expected, engine="broadcast")


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, write_json]
)
@pytest.mark.parametrize(("kind", "arcs"), [(nx.DiGraph, ONE_WAY), (nx.Graph, MUTUAL)])
def test_what_networkx_holds_and_writes(write, kind, arcs, tmp_path):
    write(graph := kind(ONE_WAY), tmp_path / "graph")
    for source in (tmp_path / "graph", graph, graph.edges):
        assert_read_as(source, arcs, kind is nx.DiGraph)


def test_other_objects():
    matrix = np.array([[0, 1, 0], [0, 0, 1], [0, 1, 0]])
    for source in (matrix, scipy.sparse.csc_matrix(matrix), igraph.Graph.Adjacency(matrix)):
        assert_read_as(source, MIXED, True)
    assert_read_as(igraph.Graph([(0, 1), (1, 2)]), MUTUAL, False)
    assert_read_as(pd.DataFrame({"to": [2, 3], "from": [1, 2]}), ONE_WAY, False)


def test_a_loaded_graph():
    graph = ml.load_graph(MIXED, directed=True)
    assert_read_as(graph, MIXED, True)
    assert ml.info(graph, engine="local").graph == ml.info(MIXED, engine="local").graph
    assert ml.info(graph, directed=True, vertices=[9], engine="local").graph.arcs == 3
    with pytest.raises(ml.MotifError, match="loaded without its direction"):
        ml.profile(ml.load_graph(MIXED), directed=True, engine="local")
