"""Directed motifs, against enumeration, NetworkX and igraph."""

from collections import Counter
from functools import cache
from itertools import combinations, permutations
from math import comb

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import motif_lib as ml
from motif_lib.engines.messages import rounds
from tests.support import (
    REFERENCE,
    SPECIAL,
    WITH_HUBS,
    as_text,
    assert_same_tables,
    edge_lists,
    real,
)

LOCAL = {"directed": True, "engine": "local"}
MIXED = list(nx.gnp_random_graph(16, 0.35, 1, directed=True).edges)
MIXED += [(3, 3), (20, 20), *MIXED[:5]]
STATES = {(True, False): "out", (False, True): "in", (True, True): "mutual"}


def arcs_of(row):
    return [tuple(map(int, arc.split(">"))) for arc in row["arcs"].split()]


@cache
def canonical(arcs, size):
    return min(tuple(sorted((to[a], to[b]) for a, b in arcs)) for to in permutations(range(size)))


def enumerated(arcs, size):
    graph = nx.DiGraph(arcs)
    return Counter(
        canonical(
            tuple((a, b) for a, b in permutations(range(size), 2) if graph.has_edge(g[a], g[b])),
            size,
        )
        for g in combinations(graph, size)
    )


def vertex_rows(arcs):
    graph = nx.DiGraph(arcs)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))

    def own(v, others):
        found = (STATES.get((graph.has_edge(v, w), graph.has_edge(w, v))) for w in others)
        return sorted(filter(None, found), key=list(STATES.values()).index)

    rows = {v: Counter(f"{state}_degree" for state in own(v, graph)) for v in sorted(graph)}
    for group in combinations(graph, 3):
        if nx.is_weakly_connected(triad := graph.subgraph(group)):
            for v in group:
                rows[v]["_".join([nx.triad_type(triad), *own(v, group)])] += 1
    return rows


def assert_matches_enumeration(arcs, engine):
    result = ml.profile(arcs, directed=True, engine=engine)
    found = {size: enumerated(arcs, size) for size in (3, 4)}
    assert Counter(row["size"] for row in result.summary["counts"]) == {3: 16, 4: 199}
    for row in result.summary["counts"]:
        assert row["count"] == found[row["size"]][canonical(tuple(arcs_of(row)), row["size"])], row
        assert type(row["count"]) is int

    triads = ml.profile(arcs, size=3, per_vertex=True, directed=True, engine=engine)
    assert triads.counts.items() <= result.counts.items() and len(triads.vertices.columns) == 34
    rows = {row.pop("id"): +Counter(row) for row in triads.vertices.to_arrow().to_pylist()}
    assert rows == vertex_rows(arcs)
    distinct, loops = {arc for arc in arcs if arc[0] != arc[1]}, sum(a == b for a, b in arcs)
    pairs, repeats = len(set(map(frozenset, distinct))), len(arcs) - loops - len(distinct)
    assert result.graph == ml.GraphStats(len(rows), pairs, loops, repeats, 0, len(distinct))


@given(edge_lists)
def test_any_graph(arcs):
    assert_matches_enumeration(arcs, "local")


@pytest.mark.parametrize("arcs", [MIXED, as_text(MIXED), []], ids=["numbers", "text", "nothing"])
def test_on_both_engines(arcs, engine):
    assert_matches_enumeration(arcs, engine)


def test_the_names_are_the_standard_ones():
    rows = ml.profile(MIXED, **LOCAL).summary["counts"]
    assert [row["motif"] for row in rows[:16]] == list(nx.triadic_census(nx.DiGraph()))
    for row in rows:
        assert igraph.Graph(row["size"], arcs_of(row), True).isoclass() == row["igraph_class"]
        assert row["size"] == 3 or row["motif"].endswith(f"_{row['igraph_class']}")


def test_well_known_motifs_are_found_by_their_names():
    fans = [(a, b) for a in "ab" for b in "xyz"] + [
        (0, 1),
        (0, 2),
        (1, 3),
        (2, 3),
        (5, 6),
        (5, 7),
        (6, 7),
    ]
    counts = ml.profile([(str(a), str(b)) for a, b in fans], **LOCAL).counts
    assert (counts["bi-fan"], counts["bifan"], counts.get("Bi-parallel")) == (3, 3, 1)
    assert (counts["feed_forward_loop"], counts["feedback loop"], counts.get("fan")) == (1, 0, None)


def assert_matches_igraph(arcs, engine):
    result = ml.profile(arcs, directed=True, engine=engine)
    graph = igraph.Graph.TupleList(map(tuple, arcs), directed=True).simplify()
    theirs = {size: graph.motifs_randesu(size) for size in (3, 4)}
    assert list(result.counts.values())[:16] == list(graph.triad_census())
    for row in result.summary["counts"][3:]:
        assert row["count"] == theirs[row["size"]][row["igraph_class"]], row


def test_a_dense_graph_equals_igraph():
    assert_matches_igraph(list(nx.gnp_random_graph(90, 0.7, 1, directed=True).edges), "local")


def test_a_real_graph_equals_igraph(engine):
    assert_matches_igraph(np.loadtxt(real("p2p-Gnutella08.txt"), int).tolist(), engine)


@pytest.mark.parametrize("name", REFERENCE)
def test_summed_over_directions_they_are_the_undirected_counts(name):
    sums = Counter()
    for row in ml.profile(real(name), **LOCAL).summary["counts"]:
        edges = len(set(map(frozenset, arcs_of(row))))
        triad = ("empty3", "edge3", "wedge", "triangle")[edges % 4]
        sums[triad if row["size"] == 3 else row["motif"].rpartition("_")[0]] += row["count"]
    assert len(sums) == 10 and sums.items() <= REFERENCE[name]["counts"].items()


def test_a_hub_whose_stars_pass_64_bits():
    out, mutual = 4_000_000, 1000
    arcs = np.r_[
        np.c_[[0] * (out + mutual), 1 : out + mutual + 1], np.c_[1 : mutual + 1, [0] * mutual]
    ]
    rows = ml.profile(arcs, **LOCAL).summary["counts"]
    stars = sorted(row["count"] for row in rows if row["size"] == 4 and row["count"])
    assert stars == sorted(comb(out, k) * comb(mutual, 3 - k) for k in range(4))


def oriented(edges):
    """Each edge one way, the other, or both."""
    return [
        arc
        for k, (a, b) in enumerate(edges)
        for arc in [(a, b), (b, a)][k % 3 == 1 : 2 - (k % 3 == 0)]
    ]


@pytest.mark.parametrize(
    ("arcs", "arcs_per_task"),
    [
        (as_text(MIXED), None),
        pytest.param(oriented(WITH_HUBS) + MIXED, 40, marks=pytest.mark.integration),
        pytest.param(oriented(SPECIAL["star"]), 6, marks=pytest.mark.integration),
        pytest.param([(5, 5)], None, marks=pytest.mark.integration),
    ],
)
def test_triads_in_shards(arcs, arcs_per_task, graphframes, spark, monkeypatch):
    if arcs_per_task:
        monkeypatch.setattr(rounds, "arcs_per_task", lambda _: arcs_per_task)
    options = {"size": 3, "directed": True, "per_vertex": True, "vertices": [arcs[0][0] * 200]}
    result = ml.profile(spark.createDataFrame(arcs, ["src", "dst"]), engine=graphframes, **options)
    assert result.engine == "graphframes"
    assert_same_tables(result, ml.profile(arcs, engine="local", **options))


@pytest.mark.integration
def test_rows_that_spark_cleans_keep_their_direction(spark, monkeypatch):
    from motif_lib.engines import placement

    monkeypatch.setattr(placement, "check", lambda *_: placement.MemoryCheck(False, ""))
    result = ml.profile(spark.createDataFrame(MIXED, ["src", "dst"]), directed=True)
    assert_same_tables(result, ml.profile(MIXED, **LOCAL))


@pytest.mark.integration
def test_a_real_graph_in_shards(graphframes):
    options = {"size": 3, "directed": True, "per_vertex": True}
    path = real("soc-Epinions1.txt.gz")
    assert_same_tables(*(ml.profile(path, engine=e, **options) for e in (graphframes, "local")))


@given(st.sampled_from([3, 4]))
def test_a_saved_result_opens_again(tmp_path, size):
    options = {"per_vertex": size == 3, "output": tmp_path / "out", "overwrite": True}
    result = ml.profile(MIXED, size=size, **options, **LOCAL)
    again = ml.load_result(tmp_path / "out")
    assert_same_tables(again, result)
    assert again.tables["counts"].to_arrow().to_pylist() == result.summary["counts"]
    if size == 3:
        assert np.shape(again.features) == (17, 33)
        assert (
            again.local_profile.to_pandas()["030T"].sum() == 3 * again.counts["feed-forward loop"]
        )


@pytest.mark.parametrize(
    "options",
    [
        *({"size": 5}, {"per_vertex": True}, {"engine": "graphframes"}),
        *({"size": 3, "per_edge": True}, {"size": 3, "keep": 0.5}, {"non_induced": True}),
    ],
)
def test_what_is_not_offered_is_refused_at_once(options):
    with pytest.raises(ml.MotifError, match="is not offered"):
        ml.profile("no such input", directed=True, **options)
