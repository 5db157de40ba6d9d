"""Nothing is found in a graph from the null model, and what is planted is found."""

import io
from itertools import combinations, product

import igraph
import networkx as nx
import numpy as np
import pytest

import motif_lib as ml
from tests.support import DATA, SPECIAL, needs_data, random_edges, slow

LOCAL = {"seed": 1, "engine": "local"}


def two_sided(seed, planted=0):
    graph = nx.bipartite.random_graph(25, 40, 0.1, seed)
    for k in range(planted):
        graph.add_edges_from(product(range(3 * k, 3 * k + 3), range(25 + 4 * k, 29 + 4 * k)))
    return list(graph.edges)


def with_cliques(edges, count, size=5):
    starts = range(0, count * size, size)
    return [*edges, *(e for k in starts for e in combinations(range(k, k + size), 2))]


def with_loops(arcs, count, step=3):
    loop = [(0, 1), (0, 2), (1, 2)]
    return [*arcs, *((step * k + a, step * k + b) for k in range(count) for a, b in loop)]


def collection(folder, seed, planted=0):
    graphs = [nx.gnp_random_graph(8 + k, 0.25, 100 * seed + k) for k in range(10)]
    for graph in graphs:
        graph.add_edges_from(with_cliques([], planted, 4))
    (folder / "all.g6").write_bytes(b"".join(nx.to_graph6_bytes(g, header=False) for g in graphs))
    return folder / "all.g6"


def dense(seed, planted=0):
    return nx.complement(nx.Graph(with_cliques(random_edges(40, 0.1, seed), planted)))


# Each pair is joined independently, so every graph of the same degrees is equally likely.
# With each is its options, and a motif that planting makes common.
KINDS = {
    "plain": (lambda _, s, k=0: with_cliques(random_edges(60, 0.08, s), 5 * k), {}, "clique4"),
    "dense": (lambda _, s, k=0: dense(s, 5 * k), {}, "star4"),
    "directed": (
        lambda _, s, k=0: with_loops(nx.gnp_random_graph(60, 0.04, s, True).edges, 29 * k, 2),
        {"directed": True, "size": 3},
        "030T",
    ),
    "bipartite": (lambda _, s, k=0: two_sided(s, 6 * k), {"bipartite": True}, "cycle4"),
    "collection": (lambda folder, s, k=0: collection(folder, s, 2 * k), {}, "clique4"),
}


def sizes_with_a_find(result):
    return {row["size"] for row in result.summary["counts"] if row["q_value"] < 0.05}


@pytest.mark.parametrize("kind", slow(*KINDS))
def test_graphs_from_the_null_model_and_one_with_a_planted_motif(kind, tmp_path):
    make, options, planted = KINDS[kind]
    options = options | {"rewirings": 199, "engine": "local"}
    runs = [ml.significance(make(tmp_path, seed), seed=seed, **options) for seed in range(40)]
    for size in (3, 4):
        assert sum(size in sizes_with_a_find(run) for run in runs) <= 4
    found = ml.significance(make(tmp_path, 1, 1), seed=1, **options | {"rewirings": 599})
    assert found.q_values[planted] < 0.05 and found.z_scores[planted] > 3
    kept = {"directed": ["direction"], "bipartite": ["sides"], "collection": ["graphs"]}
    assert found.kept == ["degrees", *kept.get(kind, [])]
    assert "The random graphs keep each vertex's degree" in str(found)


def as_pajek(folder, edges):
    lines = "".join(f"{a + 1} {b + 1}\n" for a, b in edges)
    (folder / "two.net").write_text(f"*Vertices 65 25\n*Edges\n{lines}")
    return folder / "two.net"


def as_gml(folder, _):
    nx.write_gml(nx.bipartite.random_graph(25, 40, 0.1, 1), folder / "two.gml")
    return folder / "two.gml"


def as_konect(folder, edges):
    lines = "".join(f"{a + 1} {b - 24}\n" for a, b in edges)
    (folder / "out.two").write_text(f"% bip unweighted\n{lines}")
    return folder / "out.two"


@pytest.mark.parametrize(
    "form",
    [
        lambda *_: nx.bipartite.random_graph(25, 40, 0.1, 1),
        lambda _, edges: igraph.Graph.Bipartite([False] * 25 + [True] * 40, edges),
        lambda _, edges: ml.load_graph(edges, bipartite=True),
        lambda _, edges: ml.profile(edges, bipartite=True, per_edge=True, engine="local"),
        as_pajek,
        as_gml,
        as_konect,
    ],
)
def test_sides_that_the_source_declares(form, tmp_path, engine):
    source = form(tmp_path, two_sided(1))
    result = ml.significance(source, rewirings=20, seed=1, engine=engine)
    assert (result.kept, result.warnings) == (["degrees", "sides"], [])
    assert result.null_mean["triangle"] == 0 < result.null_std["cycle4"]


def test_sides_that_are_not_declared():
    graph = nx.Graph([edge[:: (-1) ** k] for k, edge in enumerate(two_sided(1))])
    unsaid, kept, denied = (
        ml.significance(graph, bipartite=said, rewirings=20, **LOCAL)
        for said in (None, True, False)
    )
    assert "could have two sides" in unsaid.warnings[0] and unsaid.z_scores == denied.z_scores
    assert denied.warnings == kept.warnings == []
    assert kept.null_mean["triangle"] == 0 < denied.null_mean["triangle"]
    odd = ml.significance(nx.les_miserables_graph(), bipartite=True, rewirings=20, **LOCAL)
    assert odd.kept == ["degrees"] and "odd length" in odd.warnings[0]


@needs_data("inputs/more/rewire_stuck.csv")
def test_published_and_reported_inputs():
    for name in ("inputs/more/bipartite_random.csv", "attributed/M_PL_006.csv"):
        assert abs(ml.significance(DATA / name, bipartite=True, **LOCAL).z_scores["cycle4"]) < 1
    stuck = DATA / "inputs/more/rewire_stuck.csv"
    result = ml.significance(stuck, size=3, directed=True, rewirings=2000, **LOCAL)
    assert result.null_mean["201"] == pytest.approx(5 / 3, abs=0.1) and result.warnings == []


def test_fit_and_compare_say_what_their_answer_ignores(tmp_path):
    model = {"models": ["preferential-attachment"], **LOCAL}
    assert "has two sides" in ml.fit(two_sided(1), bipartite=True, **model).warnings[0]
    assert "could have two sides" in ml.fit(two_sided(1), **model).warnings[0]
    assert "collection" in ml.fit(collection(tmp_path, 1), **model).warnings[0]
    assert ml.fit(SPECIAL["sparse"], **model).warnings == []
    marked = [nx.bipartite.random_graph(9, 9, 0.3, seed) for seed in (1, 2)]
    assert ml.compare(marked, **LOCAL).warnings == []
    (warning,) = ml.compare({"two": marked[0], "one": SPECIAL["sparse"]}, **LOCAL).warnings
    assert "bipartite" in warning and warning.endswith(": two")


@pytest.mark.parametrize("graph", [nx.path_graph(30), nx.cycle_graph(31), nx.star_graph(5)])
def test_counts_that_vary_little_give_q_values_of_one(graph):
    q_values = ml.significance(graph, rewirings=9, **LOCAL).q_values
    assert {type(q) for q in q_values.values()} == {float} and q_values["clique4"] == 1


@pytest.fixture(scope="module")
def directed():
    fans = [
        (100 + 4 * k + a, 102 + 4 * k + b) for k in range(10) for a, b in product((0, 1), (0, 1))
    ]
    arcs = with_loops([*nx.gnm_random_graph(140, 170, 1, directed=True).edges, *fans], 30)
    return ml.significance(arcs, directed=True, rewirings=1500, **LOCAL)


def test_a_finding_that_may_only_reflect_a_triad(directed, tmp_path):
    rows = [row for row in directed.summary["counts"] if row["size"] == 4]
    common = [row for row in rows if row["q_value"] < 0.05 and row["z"] > 0]
    for row in common:
        motif = nx.DiGraph(arc.split(">") for arc in row["arcs"].split())
        has_loop = nx.triadic_census(motif)["030T"] > 0
        assert ("030T" in directed.may_reflect.get(row["motif"], [])) == has_loop
        assert ("030T" in row["may_reflect"]) == has_loop
    assert directed.q_values["bi-fan"] < 0.05 and "bi-fan" not in directed.may_reflect
    assert len(common) > 3 and all(directed.q_values[m] < 0.05 for m in directed.may_reflect)
    assert "only because it contains" in str(directed)
    directed.save(tmp_path / "out")
    assert ml.load_result(tmp_path / "out").may_reflect == directed.may_reflect


def test_the_picture_plots_what_it_labels(directed):
    for result in (directed, ml.significance(nx.les_miserables_graph(), size=5, **LOCAL)):
        figure, bars = result.plot(), {}
        assert (figure.get_size_inches() <= [7, 9]).all()
        by_z = {row["z"]: row for row in result.summary["counts"]}
        for axes in figure.axes:
            for bar, label in zip(axes.patches, axes.texts):
                row, text = by_z[bar.get_height()], label.get_text().replace("\N{MINUS SIGN}", "-")
                assert float(text.strip("<> *").replace(",", "")) == pytest.approx(
                    row["z"], abs=0.5
                )
                assert text.endswith("*") == (row["q_value"] < 0.05)
                assert bool(bar.get_hatch()) == bool(row.get("may_reflect"))
                assert not row["z"] or axes.get_title("left").startswith(f"{row['size']} vertices")
                bars.setdefault(bar.get_facecolor(), set()).add(
                    text.endswith("*") * np.sign(row["z"])
                )
        assert sorted(map(list, bars.values())) == [[-1], [0], [1]]
        figure.savefig(io.BytesIO(), format="svg")


def test_a_collection_that_is_not_declared():
    union = nx.disjoint_union_all([nx.gnm_random_graph(12, 18, seed) for seed in range(30)])
    assert "several parts" in ml.significance(union, rewirings=5, **LOCAL).warnings[-1]
    for edges in (150, 300, 600):
        found = ml.significance(nx.gnm_random_graph(400, edges, 1), rewirings=5, **LOCAL)
        assert not any("several parts" in warning for warning in found.warnings)
