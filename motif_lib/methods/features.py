"""Tables that follow from the per-vertex orbits."""

from collections import defaultdict
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc

from motif_lib.catalog import VERTEX_ORBITS, motifs
from motif_lib.methods.equations import WIDE_ORBITS
from motif_lib.table import WIDE, Table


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
