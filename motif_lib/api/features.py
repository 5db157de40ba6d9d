"""``features``."""

from itertools import pairwise
from typing import Any

import numpy as np

from motif_lib.api.call import start
from motif_lib.api.docs import documented
from motif_lib.api.options import READING, WRITING
from motif_lib.errors import MotifError, check_choice
from motif_lib.graph.memory import Graph
from motif_lib.methods.exact.families import family_of_size
from motif_lib.methods.exact.family import Family
from motif_lib.methods.groups.arrays import THINGS, feature_array
from motif_lib.reading.many import listed_graphs
from motif_lib.reading.positions import positions_of, positions_of_all

_NOT_TAKEN = ("vertices", "vertex_columns", "types", "read_options")
_OFFERED_AS = {"vertices": "per_vertex", "edges": "per_edge"}


@documented([name for name in READING if name not in _NOT_TAKEN])
def features(
    graph: Any,
    *,
    size: int = 4,
    of: str = "vertices",
    directed: bool = False,
    vertices: Any = None,
    batch: Any = None,
    **options: Any,
) -> Any:
    """Exact counts as a plain array, whose rows are in the order of your own data.

    Nothing is dropped or reordered: an isolated vertex, a self-loop and an empty graph get zeros.

    Args:
        graph: What ``profile`` takes, unless it is on Spark; PyTorch Geometric's ``edge_index``,
            ``Data`` or ``Batch``; or a list of graphs.
        size: 3, 4 or 5. Edges have orbits up to size 4, and directed vertices at size 3.
        of: ``vertices`` gives each vertex's connected orbits in ORCA's order, ``edges`` those of
            each row of the input, and ``graphs`` each graph's connected motifs.
        {directed}
        vertices: How many there are, or their ids in the order that you want; for a list of
            graphs, one such for each. Without it, a graph that lists its vertices keeps their
            order, whole numbers are positions from 0, and text is in order of first appearance.
        batch: For each vertex, the number of its graph from 0, as PyTorch Geometric has it.
        {options}

    Returns:
        A NumPy array of integers. For a list of graphs, a list of arrays, unless ``of="graphs"``.

    Cost:
        As ``profile``. Small graphs are counted many at a time, on all cores of this machine.

    Example:
        >>> ml.features([(0, 1), (1, 3)], size=3).tolist()
        [[1, 1, 0, 0], [2, 0, 1, 0], [0, 0, 0, 0], [1, 1, 0, 0]]
        >>> ml.features([[(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 0)]], size=3, of="graphs").tolist()
        [[1, 0], [0, 1]]
    """
    family = checked_family(size, of, directed)
    graphs = listed_graphs(graph)
    if graphs is not None and batch is not None:
        raise MotifError("`batch` is for one array of all the graphs' edges, and this is a list")
    is_in_order = of == "graphs" or (
        of == "vertices" and hasattr(vertices, "__len__") and graphs is None
    )
    if not is_in_order and any(isinstance(each, Graph) for each in graphs or [graph]):
        raise MotifError(f"a loaded graph has lost the order of its {of}: pass its source")
    if of == "edges" and options.get("skip_bad_rows"):
        raise MotifError("`skip_bad_rows` would shift the rows of the edges: mend the bad ones")
    if of == "graphs" and isinstance(graph, list) and not graph and vertices is None:
        return np.zeros((0, len(family.connected_motifs())), np.int64)
    ignored = dict.fromkeys([*_NOT_TAKEN, *WRITING], "features does not take it")
    with start(
        "features", {**options, "engine": "local"}, directed=directed, ignored=ignored
    ) as call:
        if graphs is None:
            given = positions_of(graph, vertices, call.engine.reading, batch)
        else:
            given, sizes, rows = positions_of_all(graphs, vertices, call.engine.reading)
        call.warn_of_unused_options()
    found = feature_array(given, family, of)
    if graphs is None or of == "graphs":
        return found
    lengths = rows if of == "edges" else sizes
    return [found[start:stop] for start, stop in pairwise([0, *np.cumsum(lengths).tolist()])]


def checked_family(size: int, of: str, directed: bool) -> Family:
    check_choice("of", of, THINGS)
    family = family_of_size(size, directed)
    if of in _OFFERED_AS and _OFFERED_AS[of] not in family.offers:
        motifs = "directed motifs" if directed else "motifs"
        raise MotifError(f"of={of!r} is not offered for {motifs} of size {size}")
    return family
