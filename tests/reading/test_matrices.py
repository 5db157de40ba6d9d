"""Adjacency matrices, in files and in memory, and the other forms that Python gives a graph."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import motif_lib as ml
from tests.support import graph_of, random_edges, read_back, slow_on_spark

EDGES = random_edges(9, 0.4, 1)
NUMBERED = graph_of(EDGES, *range(10))
NAMES = ["Ann Lee", "Bo", "Cy", "d,e", "Éa", "Fay", "Gus", "Hal", "Ida", "Jo"]
NAMED = graph_of([(NAMES[a], NAMES[b]) for a, b in EDGES], *NAMES)
GRAPH = nx.compose(nx.empty_graph(10), nx.Graph(EDGES))
MATRIX = nx.to_numpy_array(GRAPH, dtype=int)
FRAME = pd.DataFrame(MATRIX, NAMES, NAMES)


def read_quietly(source, **options):
    assert ml.info(source, **{"engine": "local", **options}).warnings == []
    return read_back(source, **options)


@settings(max_examples=200)
@given(
    st.integers(3, 14),
    st.integers(0, 99),
    st.sampled_from(" \t,;"),
    st.sampled_from([None, "v{}", "the {}", "1{}"]),
    st.sampled_from([(True, True), (True, False), (False, True), (False, False)]),
    st.sampled_from([int, float, bool, "weights"]),
    st.booleans(),
)
def test_any_matrix_as_pandas_saves_it(tmp_path, n, seed, mark, form, sides, kind, is_upper):
    edges = random_edges(n, 0.5, seed)
    values = nx.to_numpy_array(nx.compose(nx.empty_graph(n), nx.Graph(edges)))
    values = np.triu(values) if is_upper else values
    values = values * np.arange(1, n + 1) / 4 if kind == "weights" else values.astype(kind)
    has_index, has_header = sides
    # Other numbers than 0 to n - 1 are known as labels only when both sides have them.
    form = None if form == "1{}" and not (has_index and has_header and n > 3) else form
    names = [form.format(v) for v in range(n)] if form else list(range(n))
    options = {"index_label": False} if mark == " " else {}  # as R's write.table does
    frame = pd.DataFrame(values, names, names)
    frame.to_csv(tmp_path / "m", sep=mark, index=has_index, header=has_header, **options)
    ids = names if form and any(sides) else range(n)
    ids = list(map(int, ids)) if form == "1{}" else ids
    assert read_back(tmp_path / "m") == graph_of([(ids[a], ids[b]) for a, b in edges], *ids)


SAVERS = {
    "m.txt": (lambda path: np.savetxt(path, MATRIX, header="a comment"), NUMBERED),
    "m.txt.gz": (lambda path: np.savetxt(path, MATRIX, "%3d"), NUMBERED),
    "shuffled.csv": (lambda path: FRAME[NAMES[::-1]].to_csv(path, index_label="name"), NAMED),
    "capitals.csv": (lambda path: FRAME.rename(columns=str.upper).to_csv(path), NAMED),
    "blanks.csv": (lambda path: FRAME.replace({0: None, 1: "x"}).to_csv(path), NAMED),
    "commas.csv": (lambda path: (FRAME / 2).to_csv(path, sep=";", decimal=","), NAMED),
    "m.xlsx": (lambda path: FRAME.to_excel(path, startrow=2, startcol=1), NAMED),
    "bare.xlsx": (lambda path: FRAME.to_excel(path, index=False, header=False), NUMBERED),
    "m.npy": (lambda path: np.save(path, MATRIX.astype(bool)), NUMBERED),
    "index.npy": (lambda path: np.save(path, np.array(EDGES).T), graph_of(EDGES)),
    "m.npz": (lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_matrix(MATRIX)), NUMBERED),
    "dense.npz": (lambda path: np.savez_compressed(path, MATRIX), NUMBERED),
    "m.json": (lambda path: FRAME.to_json(path, orient="values"), NUMBERED),
}


@pytest.mark.parametrize("name", SAVERS)
@slow_on_spark
def test_saved_matrices(name, engine, tmp_path):
    save, expected = SAVERS[name]
    save(tmp_path / name)
    assert read_quietly(ml.load_graph(tmp_path / name, engine=engine)) == expected


@pytest.mark.parametrize("labels", [False, True])
def test_a_matrix_that_is_longer_than_its_head(labels, remote, tmp_path):
    values = np.random.default_rng(1).poisson(0.2, (400, 400))
    pd.DataFrame(values).to_csv(tmp_path / "m.csv", index=labels, header=labels)
    expected = graph_of(list(zip(*map(np.ndarray.tolist, values.nonzero()))), *range(400))
    assert read_quietly(tmp_path / "m.csv") == read_back(f"{remote}/m.csv") == expected
    (tmp_path / "m.csv").write_text((tmp_path / "m.csv").read_text()[:-50])
    with pytest.raises(ml.MotifError, match="row 400 is not 400 numbers") as error:
        ml.info(tmp_path / "m.csv", skip_bad_rows=True, engine="local")
    assert "skip" not in str(error.value)


def test_rows_and_columns_that_are_different_vertices(tmp_path):
    visits = pd.DataFrame([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]], [*"abc"], [*"pqrs"])
    pairs = [(f"left:{a}", f"right:{b}") for a, b in ("ap", "ar", "bq", "br", "cs")]
    for frame, edges in ((visits, pairs), (visits[[*"pqr"]], pairs[:-1])):
        frame.to_csv(tmp_path / "m.csv")
        for source in (frame, tmp_path / "m.csv"):
            with pytest.raises(ml.MotifError, match="bipartite=True"):
                read_back(source)
            assert read_quietly(source, bipartite=True) == graph_of(edges, "left:c")


def test_a_value_for_every_pair_draws_a_warning():
    (warning,) = ml.info(
        np.corrcoef(np.random.default_rng(1).random((8, 9))), engine="local"
    ).warnings
    assert "the graph is complete" in warning


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: MATRIX, NUMBERED),
        (MATRIX.tolist, NUMBERED),
        (lambda: nx.to_pandas_adjacency(GRAPH), NUMBERED),
        (lambda: FRAME, NAMED),
        (FRAME.reset_index, NAMED),
        (lambda: igraph.Graph(10, EDGES), NUMBERED),
        (lambda: igraph.Graph(10, EDGES, True, vertex_attrs={"name": NAMES}), NAMED),
        (lambda: np.array(EDGES).T, graph_of(EDGES)),
        (lambda: list(zip(*EDGES)), graph_of(EDGES)),
        (lambda: GRAPH.edges, graph_of(EDGES)),
        (lambda: GRAPH.edges(data=True), graph_of(EDGES)),
        (lambda: nx.MultiDiGraph(EDGES).edges, graph_of(EDGES)),
        (lambda: nx.Graph([((0, 0), (0, 1))]).edges, graph_of([("(0, 0)", "(0, 1)")])),
        (lambda: (edge for edge in EDGES), graph_of(EDGES)),
        (lambda: np.array([[5, 6], [7, 8]]), graph_of([(5, 6), (7, 8)])),
    ],
)
def test_objects(make, expected):
    assert ml.info(make(), engine="local").warnings == []
    assert read_back(make()) == expected


def test_three_weighted_edges_are_no_matrix(tmp_path):
    rows = [(1, 2, 5), (2, 3, 5), (3, 1, 7)]
    np.savetxt(tmp_path / "edges", rows, "%d")
    for source in (tmp_path / "edges", pd.DataFrame(rows)):
        assert read_quietly(source) == graph_of([row[:2] for row in rows])
    with pytest.raises(ml.MotifError, match="`src` and `dst`"):
        read_back(rows)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path):
    trap = Trap(tmp_path / "sprung")
    (tmp_path / "graph.pkl").write_bytes(pickle.dumps(trap))
    np.save(tmp_path / "graph.npy", np.array([trap]))
    np.savez(tmp_path / "graph.npz", np.array([trap]))
    np.savez(tmp_path / "graph.sparse.npz", format=np.array([trap]), shape=[1, 1], data=[])
    for path in list(tmp_path.iterdir()):
        with pytest.raises(ml.MotifError, match="pickle"):
            read_back(path)
    assert not trap.path.exists()
