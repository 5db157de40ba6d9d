"""The interface and the stored results of commit a31ee97, which every later release must keep.

This file uses public names only. Change nothing that is in it.
"""

import json
import pickle

import pytest

import motif_lib as ml
from motif_lib.cli import main
from tests import brute
from tests.released import test_3019cfc as first
from tests.released.interface import interface
from tests.released.test_3019cfc import EDGES, GRAPHS, PAW, folder  # noqa: F401
from tests.support import ROOT

STORED = ROOT / "tests/data/a31ee97"
DIRECTED = {"directed": True, "seed": 1}
# Each stored folder, and the call that wrote it.
CALLS = {
    **{name: first.CALLS[name] for name in ("sparsified", "updated-sketch", "significance")},
    "five": ("profile", [*PAW, ("é", "f")], {"size": 5, "per_vertex": True, "similar_to": "a"}),
    "two-sided": ("info", EDGES, {"bipartite": True}),
    "triads": ("profile", EDGES, {"size": 3, "directed": True, "per_vertex": True}),
    "directed-significance": ("significance", EDGES, {"size": 3, "rewirings": 5, **DIRECTED}),
    "directed-compare": ("compare", GRAPHS, {"size": 3, "clusters": 2, **DIRECTED}),
}
REPEATABLE = ("sparsified", "updated-sketch", "five", "two-sided", "triads")


def test_every_name_parameter_member_and_flag():
    def assert_within(old, new, where):
        if not isinstance(old, dict):
            assert new == old, where
            return
        assert old.keys() <= new.keys(), where
        for key in old:
            assert_within(old[key], new[key], f"{where} {key}")

    assert_within(json.loads((STORED / "interface.json").read_text()), interface(), "")


@pytest.mark.parametrize("name", CALLS)
def test_a_stored_result_opens_whole(name):
    first.assert_opens_whole(STORED / name)


@pytest.mark.parametrize("name", CALLS)
def test_a_new_result_has_the_stored_keys_and_values(name):
    first.assert_like_stored(CALLS[name], STORED / name, name in REPEATABLE)


def test_pickles():
    pytest.importorskip("numpy", "2")  # which wrote them
    graph, *results = pickle.loads((STORED / "objects.pickle").read_bytes())
    assert ml.profile(graph, engine="local").counts == brute.profile(EDGES)[0]
    assert ml.significance(graph, rewirings=2, engine="local").graph == graph.stats
    assert len({type(result) for result in results}) == 9
    for result in results:
        assert type(result) is type(ml.Result(result.summary, {}))
        members = [n for n in dir(result) if isinstance(getattr(type(result), n, None), property)]
        values = {n: getattr(result, n) for n in set(members) - {"features", "local_profile"}}
        assert [len(table.to_arrow()) for table in values["tables"].values()].count(0) == 0
        assert "engine local" in str(result)


def test_the_keywords_and_flags_that_it_added(capsys, spark):
    result = ml.profile("edges.csv", size=3, directed=True, scratch="tmp", engine="local")
    assert result.counts["feed-forward loop"] == result.counts["030T"] > 0
    assert result.with_all_motifs().graph.arcs == ml.load_graph(EDGES, directed=True).stats.arcs
    flags = ["--directed", "--all-motifs", "--no-bipartite", "--output-table", "second_release"]
    main(["profile", "edges.csv", *flags, "--overwrite", "--engine", "local"])
    assert "clique4_217" in capsys.readouterr().out
    assert ml.load_result("second_release").counts["030T"] == result.counts["030T"]
    similar = ml.profile(EDGES, per_vertex=True, engine="local").similar_vertices(0, top=2)
    assert (similar.columns, len(similar)) == (["id", "similarity"], 2)
