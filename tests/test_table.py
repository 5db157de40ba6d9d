"""A table shows its first rows."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

import motif_lib as ml
from tests import brute
from tests.support import parse_html, random_edges

EDGES = [(1000 + a, 1000 + b) for a, b in random_edges(25, 0.3, 1)]


def printed_rows(text):
    """By id, from the narrow tables that a wide one is printed as."""
    rows = {}
    for block in text.split("\n\n")[:-1]:
        names, *lines = (line.replace(",", "").split() for line in block.splitlines())
        for line in lines:
            rows.setdefault(line[0], {}).update(zip(names, map(int, line)))
    return list(rows.values())


@pytest.fixture(scope="module")
def vertices():
    return ml.profile(EDGES, per_vertex=True, engine="local").vertices


def test_every_column_of_the_first_rows_fits_a_terminal(vertices):
    assert printed_rows(repr(vertices)) == brute.profile(EDGES)[1][:10]
    assert max(map(len, repr(vertices).splitlines())) <= 100
    assert repr(vertices).endswith("(10 of 25 rows)") and "\n1000 " in repr(vertices)


def test_a_table_on_spark_is_not_collected_for_it(vertices, spark):
    failing = "if(id < 1020, id, raise_error('too far')) as id"
    rows = spark.range(1000, 1025, 1, 25).selectExpr(failing, "cast(id as decimal(38,0)) as wide")
    assert printed_rows(repr(ml.Table(rows))) == [{"id": v, "wide": v} for v in range(1000, 1010)]


def test_ids_stay_text():
    ids = ["<script>alert(1)</script>", "\x1b[31m"]
    edges = ml.profile([ids], per_edge=True, engine="local").edges
    tags, words = parse_html(edges._repr_html_())
    assert ids[0] in words and "script" not in dict(tags)
    assert "\x1b" not in repr(edges)


def test_an_empty_table_names_its_columns():
    assert "src, dst, wedge" in repr(ml.profile([], per_edge=True, engine="local").edges)


def test_plain_numbers_wherever_they_are_exact(vertices):
    rows = brute.profile(EDGES)[1]
    array = np.asarray(vertices)
    assert (array.dtype, array.tolist()) == (np.int64, [[r[c] for c in vertices] for r in rows])
    assert vertices["star4_center"].dtype == np.int64 and set(vertices) == set(rows[0])
    assert vertices["triangle"].tolist() == [row["triangle"] for row in rows]
    assert vertices[["paw_hub", "id"]].to_numpy().tolist() == [
        [r["paw_hub"], r["id"]] for r in rows
    ]
    assert type(vertices.to_pandas()["star4_center"][0]) is Decimal
    with pytest.raises(KeyError, match="Did you mean triangle"):
        vertices["triangel"]


def test_objects_where_they_are_not():
    wide = pa.array([1, 2**70 + 1], pa.decimal128(38, 0))
    table = ml.Table(pa.table({"id": [2**60 + 1, 2], "wide": wide, "share": [0.5, 1], "n": [3, 4]}))
    assert table["wide"].tolist() == [1, 2**70 + 1] and type(table["wide"][0]) is int
    assert table[["id", "share"]].to_numpy().tolist() == [[2**60 + 1, 0.5], [2, 1]]
    assert table[["n", "share"]].to_numpy().dtype == np.float64


def test_columns_from_spark_are_in_one_order(vertices, spark):
    on_spark = ml.Table(vertices.to_spark().repartition(3, "degree"))
    assert on_spark["triangle"].tolist() == vertices["triangle"].tolist()
