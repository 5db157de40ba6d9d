"""Polars and DuckDB, in and out."""

import duckdb
import numpy as np
import polars as pl
import pytest

import motif_lib as ml
from tests import brute
from tests.support import as_text

ARCS = [(0, 1), (0, 2), (1, 2), (0, 3), (0, 4)]
ENDS = pl.col("src", "dst")
FORMS = {
    "eager": lambda frame: frame,
    "lazy": lambda frame: frame.lazy().filter(pl.col("weight") > 0),
    "categorical": lambda frame: frame.with_columns(ENDS.cast(str).cast(pl.Categorical)),
    "duckdb": lambda frame: duckdb.from_arrow(frame.to_arrow()).filter("weight > 0"),
    "read once": lambda frame: frame.to_arrow().to_reader(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("arcs", [ARCS, as_text(ARCS)], ids=["integers", "text"])
def test_columns_are_read_by_name(form, arcs):
    src, dst = map(list, zip(*arcs))
    frame = pl.DataFrame({"weight": [1] * 5, "dst": dst, "src": src})
    found = ml.profile(FORMS[form](frame), directed=True, engine="local")
    assert found.counts == ml.profile(ARCS, directed=True, engine="local").counts
    assert (found.counts["021D"], found.warnings) == (5, [])
    assert len(ml.profile(FORMS[form](frame), per_edge=True, engine="local").edges) == 5


def test_a_series_of_vertices_a_bare_matrix_and_a_missing_end():
    assert ml.info(ARCS, vertices=pl.Series([7, 8]), engine="local").graph.vertices == 7
    assert ml.info(pl.DataFrame(1 - np.eye(4)), engine="local").graph.edges == 6
    with pytest.raises(ml.MotifError, match="row 2: an endpoint is missing"):
        ml.info(pl.DataFrame({"src": ["a", None], "dst": ["b", "c"]}), engine="local")


def test_tables_come_out():
    vertices = ml.profile(ARCS, per_vertex=True, engine="local").vertices
    rows = brute.profile(ARCS)[1]
    assert pl.DataFrame(vertices).to_dicts() == rows
    found = duckdb.sql("select id, star4_center from vertices order by id").fetchall()
    assert found == [(row["id"], row["star4_center"]) for row in rows]
