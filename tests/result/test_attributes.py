"""Each command's result has a class of its own, with attributes that say what they hold."""

import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import motif_lib as ml
from tests import brute
from tests.support import ROOT, SPECIAL, random_edges, true_counts

EDGES = [*random_edges(16, 0.2, 2), *combinations(range(5), 2)]
STORED = ROOT / "tests/data/format-1"
LOCAL = {"engine": "local", "seed": 1}


@pytest.mark.parametrize("folder", sorted(STORED.glob("*/")), ids=lambda folder: folder.name)
def test_a_stored_result_opens_as_its_own_class_with_every_attribute(folder):
    result = ml.load_result(folder)
    kind = getattr(ml, f"{result.summary['command'].title()}Result")
    assert type(result) is type(pickle.loads(pickle.dumps(result))) is kind
    names = {name for name in dir(kind) if isinstance(getattr(kind, name), property)}
    refused = set()
    for name in names:
        try:
            getattr(result, name)
        except ml.MotifError:
            refused.add(name)
    has_orbits = kind is ml.ProfileResult
    assert refused == (set() if has_orbits else {"features", "local_profile"})


def test_a_pickle_from_before_the_subclasses_opens():
    # Written by commit 3019cfc.
    result = pickle.loads((ROOT / "tests/data/profile.pickle").read_bytes())
    assert type(result) is ml.ProfileResult
    assert result.features.to_pandas().equals(
        ml.load_result(STORED / "profile").features.to_pandas()
    )


def test_info():
    graph = nx.Graph(EDGES)
    result = ml.info([*EDGES, (99, 99)], metrics=True, engine="local")
    n, m = len(graph) + 1, graph.number_of_edges()
    assert result.graph == ml.GraphStats(n, m, 1, len(EDGES) - m)
    assert result.largest_degree == max(degree for _, degree in graph.degree)
    assert (result.mean_degree, result.isolated_vertices) == (2 * m / n, 1)
    assert result.clustering == pytest.approx(nx.average_clustering(graph))
    assert result.assortativity == pytest.approx(nx.degree_assortativity_coefficient(graph))
    assert 1 < result.effective_diameter < nx.diameter(graph)
    assert ml.info(EDGES, engine="local").clustering is None


def test_profile():
    exact = ml.profile(EDGES, size=3, non_induced=True, engine="local")
    assert (exact.size, exact.induced, exact.keep, exact.seed) == (3, False, 1, None)
    thinned = ml.profile(EDGES, keep=0.5, **LOCAL)
    assert (thinned.size, thinned.keep, thinned.seed, thinned.engine) == (4, 0.5, 1, "local")


def test_sample_and_plan():
    truth = true_counts(EDGES, 4)
    result = ml.sample(EDGES, samples=50_000, **LOCAL)
    assert (result.method, result.not_converged) == ("pooled", [])
    assert result.samples == {"three-path": 50_000, "centered": 50_000}
    shares = {name: count / sum(truth.values()) for name, count in truth.items()}
    assert result.shares == pytest.approx(shares, abs=0.01)

    plan = ml.plan(EDGES, error=0.05, keep=0.5, **LOCAL)
    assert plan.pilot_counts == pytest.approx(truth, rel=0.05)
    assert plan.samples == max(plan.budgets.values()) > plan.budgets["path4"]
    for index, given in enumerate([{"error": 0.05}, {"keep": 0.5}]):
        bounds = {name: both[index] for name, both in plan.bounds.items()}
        assert bounds == ml.sparsify_bounds(EDGES, engine="local", **given)


def test_sketch():
    result = ml.sketch(SPECIAL["clique"], pattern="01 12", estimators=20_000, **LOCAL)
    assert (result.pattern, result.estimators, result.sketched_edges) == ("wedge", 20_000, 21)
    assert result.estimate == pytest.approx(7 * 15, rel=0.15) and not result.is_noise


def test_compare():
    graphs = {"a": SPECIAL["star"], "b": SPECIAL["clique"], "c": SPECIAL["star"][:5], "d": []}
    result = ml.compare(graphs, clusters=2, **LOCAL)
    assert result.labels == {"a": 1, "b": 2, "c": 1}
    assert result.frequencies["b"] == dict.fromkeys(result.frequencies["a"], 0) | {"clique4": 1}
    assert result.dominant_motifs == {1: ["star4"], 2: ["clique4"]}
    assert (result.representatives[2], list(result.skipped), len(result.distances)) == (
        "b",
        ["d"],
        3,
    )
    apart = np.subtract(result.coordinates["a"], result.coordinates["b"])
    assert np.linalg.norm(apart) == pytest.approx(2**0.5)
    assert result.explained_variance == pytest.approx([1, 0, 0])


def test_significance():
    result = ml.significance(EDGES, rewirings=49, **LOCAL)
    count = brute.profile(EDGES)[0]["triangle"]
    z = (count - result.null_mean["triangle"]) / result.null_std["triangle"]
    assert result.z_scores["triangle"] == pytest.approx(z) and z > 1
    assert result.p_over["triangle"] < 0.2 and result.p_under["triangle"] > 0.8
    # Rewiring keeps the wedges plus three times the triangles.
    assert result.profile["triangle"] == pytest.approx(-result.profile["wedge"])
    assert result.profile["triangle"] == pytest.approx(0.5**0.5)


def test_what_fit_finds_generate_takes():
    model = "preferential-attachment"
    graph = ml.generate(model, vertices=200, parameters={"edges_per_vertex": 3}, seed=1)
    assert (graph.model, graph.parameters) == (model, {"edges_per_vertex": 3})
    assert (len(graph.vertices), len(graph.edges)) == (200, graph.graph.edges)
    found = ml.fit(graph, models=["nearest-neighbor", model], **LOCAL)
    assert sorted(found.ranking) == ["nearest-neighbor", model]
    assert found.distances[model]["motifs"] < 0.2
    again = ml.generate(model, vertices=200, parameters=found.parameters[model], seed=2)
    assert again.graph.edges == pytest.approx(graph.graph.edges, rel=0.05)
