import json
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import motif_lib as ml
from motif_lib.cli import main
from motif_lib.kernels.sketch import PRIME, polynomial_hashes
from tests.support import edge_lists, random_edges, slow, write_edges

DENSE = random_edges(12, 0.8, 1)
LOCAL = {"pattern": "paw", "estimators": 70, "seed": 5, "engine": "local"}


def state(result):
    return result.tables["sketch"].to_arrow(), result.counts, result.summary["sketched_edges"]


@pytest.mark.parametrize("pattern", ["01 12", *slow("01 12 20", "01 12 23 30", "01 12 23 34")])
def test_estimates_are_unbiased(pattern):
    shape = nx.Graph((int(a), int(b)) for a, b in pattern.split())

    def maps_into(graph):
        places = permutations(graph, len(shape))
        return sum(all(graph.has_edge(to[a], to[b]) for a, b in shape.edges) for to in places)

    true = maps_into(nx.Graph(DENSE)) / maps_into(shape)
    result = ml.sketch(DENSE, pattern=pattern, estimators=10**6, seed=1, engine="local")
    row = result.summary["counts"][0]
    assert row["stderr"] < 0.08 * true
    assert abs(row["count"] - true) < 3.5 * row["stderr"]


@given(st.lists(st.integers(0, PRIME - 1), min_size=1, max_size=12), st.integers(0, PRIME - 1))
def test_hashes_are_polynomials_modulo_the_prime(coefficients, key):
    keys, out = [key, 0, PRIME - 1], np.empty(3, np.uint64)
    polynomial_hashes(np.array(coefficients, np.uint64), np.array(keys, np.uint64), out)
    assert out.tolist() == [
        sum(c * k**i for i, c in enumerate(coefficients[::-1])) % PRIME for k in keys
    ]


@given(edge_lists, st.integers(0, 45))
def test_merging_and_deleting_are_exact(edges, cut):
    simple = sorted({tuple(sorted(edge)) for edge in edges if edge[0] != edge[1]})
    first, second = (ml.sketch(part, **LOCAL) for part in (simple[:cut], simple[cut:]))
    whole = ml.sketch(edges, **LOCAL)
    assert state(ml.sketch(merge=[first, second], engine="local")) == state(whole)
    flipped = [(str(b), str(a)) for a, b in simple[cut:]]
    assert state(ml.sketch(merge=whole, delete=flipped, stream=True, engine="local")) == state(
        first
    )


def test_a_saved_sketch_takes_the_next_days_edges(tmp_path, capsys):
    monday, tuesday = (
        write_edges(tmp_path / day, part) for day, part in [("1", DENSE[:30]), ("2", DENSE[30:])]
    )
    saved, flags = str(tmp_path / "sketch"), ["--engine", "local", "--json"]
    main(
        [
            "sketch",
            monday,
            "--pattern",
            "paw",
            "--estimators",
            "70",
            "--seed",
            "5",
            "--output",
            saved,
            *flags,
        ]
    )
    capsys.readouterr()
    main(["sketch", tuesday, "--merge", saved, "--output", saved, "--overwrite", *flags])
    assert json.loads(capsys.readouterr().out)["sketched_edges"] == len(DENSE)
    assert state(ml.load_result(saved)) == state(ml.sketch(DENSE, **LOCAL))


@pytest.mark.parametrize("stream", [False, True])
def test_spark_aggregates_the_same_sketch(stream, spark):
    rows = [*DENSE, (3, 3), *([] if stream else [(b, a) for a, b in DENSE])]
    frame = spark.createDataFrame(rows, "src long, dst long").repartition(3)
    result = ml.sketch(frame, stream=stream, **(LOCAL | {"engine": "auto"}))
    expected = ml.sketch(rows, stream=stream, **LOCAL)
    assert state(result) == state(expected) == state(ml.sketch(DENSE, **LOCAL))
    assert result.summary["graph"] == expected.summary["graph"]


def test_noise_is_called_noise():
    sparse = ml.sketch(random_edges(300, 0.02, 1), pattern="triangle", seed=1, engine="local")
    assert sparse.summary["noise"]
    assert "noise" in sparse.summary["warnings"][0]
    assert not ml.sketch(DENSE, pattern="wedge", estimators=5000, seed=1, engine="local").summary[
        "noise"
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pattern": "triangel"}, "motif's name"),
        ({"pattern": "0-1,2-3"}, "not connected"),
        ({"pattern": "0-0"}, "different vertices"),
        ({"pattern": [(0, k) for k in range(1, 10)]}, "at most 8"),
        ({"estimators": 10**9}, "`estimators`"),
        ({"pattern": None}, "pattern='triangle'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ml.MotifError, match=message):
        ml.sketch(DENSE, **(LOCAL | options))


def test_different_sketches_do_not_merge():
    with pytest.raises(ml.MotifError, match=r"seed 6.*seed 5"):
        ml.sketch(DENSE, merge=ml.sketch(DENSE, **LOCAL), seed=6, engine="local")
