"""Tables that follow from the per-vertex orbits."""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from motif_lib.catalog import VERTEX_ORBITS, motifs
from motif_lib.methods.equations import WIDE_ORBITS
from motif_lib.table import WIDE, Table

if TYPE_CHECKING:
    import pandas as pd
    from pyspark.sql import DataFrame, SparkSession


def local_profile(vertices: Table) -> Table:
    """The local profile of Elenberg et al.: a motif's orbits, added up."""
    size = 4 if "clique4" in vertices.columns else 3
    orbits = defaultdict(list)
    for orbit in VERTEX_ORBITS:
        orbits[orbit.motif].append(orbit.name)
    estimated = vertices._schema.field("triangle").type == pa.float64()

    def kind(names: list[str]) -> pa.DataType:
        return pa.float64() if estimated else WIDE if WIDE_ORBITS & set(names) else pa.int64()

    def add(table: pa.Table, names: list[str]) -> pa.ChunkedArray:
        # Arrow widens a sum by one digit, and has none to spare at 38.
        term = pa.decimal128(34, 0) if kind(names) == WIDE else kind(names)
        return reduce(pc.add_checked, [table[name].cast(term) for name in names]).cast(kind(names))

    fields = [(motif.name, kind(orbits[motif])) for motif in motifs(size)]
    schema = pa.schema([vertices._schema.field("id"), *fields])

    def rows(table: pa.Table) -> pa.Table:
        columns = [add(table, orbits[motif]) for motif in motifs(size)]
        return pa.Table.from_arrays([table["id"], *columns], names=schema.names)

    return vertices._derive(rows, schema)


class Features:
    """log(1 + count) for each of ``names``. scikit-learn takes this object as its ``X``."""

    def __init__(self, vertices: Table) -> None:
        self._vertices = vertices
        connected = [orbit.name for orbit in VERTEX_ORBITS if orbit.motif.connected]
        self.names = ["degree", *(name for name in connected if name in vertices.columns)]

    def __len__(self) -> int:
        return len(self._vertices)

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(self.to_pandas(), dtype)

    def to_pandas(self) -> pd.DataFrame:
        """Indexed by id. An estimate below 0 is taken as 0."""
        table = self._vertices.to_arrow()
        columns = {name: table[name].cast(pa.float64(), safe=False) for name in self.names}
        return np.log1p(
            pa.table({"id": table["id"], **columns}).to_pandas().set_index("id").clip(lower=0)
        )

    def to_spark(self, spark: SparkSession | None = None) -> DataFrame:
        """``id``, and ``features`` as the vector column that Spark ML expects."""
        from pyspark.ml.functions import array_to_vector
        from pyspark.sql import functions as F

        logs = [F.log1p(F.greatest(F.col(name).cast("double"), F.lit(0.0))) for name in self.names]
        vector = array_to_vector(F.array(*logs))
        return self._vertices.to_spark(spark).select("id", vector.alias("features"))
