"""What every command returns."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from motif_lib.display.page import fragment
from motif_lib.display.text import render
from motif_lib.errors import MotifError, need
from motif_lib.io.saved import read_saved
from motif_lib.io.writers import counts_table
from motif_lib.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from motif_lib.methods.features import Features


class Result:
    """A command's answer: ``summary`` is what ``--json`` prints, and the rest are views of it."""

    def __init__(self, summary: dict[str, Any], tables: Mapping[str, Table]) -> None:
        self.summary = summary
        self._tables = dict(tables)

    def _by_motif(self, key: str) -> dict[str, Any]:
        return {row["motif"]: row[key] for row in self.summary.get("counts", []) if key in row}

    @property
    def counts(self) -> dict[str, int | float]:
        """By motif name. Exact counts are Python ints, of any size."""
        return self._by_motif("count")

    @property
    def stderr(self) -> dict[str, float]:
        """By motif name; empty for exact counts."""
        return self._by_motif("stderr")

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """(low, high) by motif name, at the summary's confidence; empty for exact counts."""
        high = self._by_motif("high")
        return {motif: (low, high[motif]) for motif, low in self._by_motif("low").items()}

    @property
    def vertices(self) -> Table | None:
        """``id``, ``degree`` and one column per orbit, if ``per_vertex`` was asked for."""
        return self._tables.get("vertices")

    @property
    def edges(self) -> Table | None:
        """``src``, ``dst`` and one column per edge orbit, if ``per_edge`` was asked for."""
        return self._tables.get("edges")

    @property
    def local_profile(self) -> Table:
        """``id`` and, for each motif of the profile's size, how many contain the vertex."""
        from motif_lib.methods.features import local_profile

        return local_profile(self._orbits())

    @property
    def features(self) -> Features:
        """The degree and connected orbits of each vertex, log-scaled, for machine learning."""
        from motif_lib.methods.features import Features

        return Features(self._orbits())

    def _orbits(self) -> Table:
        if self.vertices is None or "degree" not in self.vertices.columns:
            raise MotifError("this needs a profile with per_vertex=True")
        return self.vertices

    @property
    def tables(self) -> dict[str, Table]:
        """Every table that ``save`` writes, by name."""
        counts = {"counts": counts_table(self.summary)} if "counts" in self.summary else {}
        return counts | self._tables

    def save(
        self,
        output: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        output_format: str = "parquet",
    ) -> None:
        """Write ``summary.json`` and the tables, as ``--output`` does."""
        from motif_lib.api.delivery import Delivery

        Delivery(
            {"output": output, "overwrite": overwrite, "output_format": output_format}
        ).deliver(self)

    def plot(self) -> Figure:
        """A Matplotlib figure: the counts, the significance profile, the map, or the fits."""
        need("matplotlib", "analysis")
        from motif_lib.display.plots import plot

        return plot(self.summary)

    def _repr_html_(self) -> str:
        return fragment(self.summary)

    def to_json(self) -> str:
        return json.dumps(self.summary, indent=2, allow_nan=False)

    def __repr__(self) -> str:
        return render(self.summary)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open what ``--output`` or ``Result.save`` wrote."""
    return Result(*read_saved(os.fspath(folder)))
