"""What a source says about the direction of its edges. A plain row is an arc from src to dst."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from motif_lib.graph.ids import TEXT
from motif_lib.graph.memory import EdgeList
from motif_lib.reading.options import ReadOptions


def with_direction(
    edges: EdgeList, is_arc: bool | np.ndarray | None, options: ReadOptions
) -> EdgeList:
    """``is_arc`` is for each row or for all; ``None`` if the source does not say.

    An edge that is declared to have no direction is a mutual one.
    """
    if is_arc is None or len(edges) == 0:
        return edges
    if np.any(is_arc):
        options.declared.add("direction")
    if not options.directed or np.all(is_arc):
        return edges
    import pyarrow.compute as pc

    src, dst, start = [], [], 0
    for tails, heads in zip(edges.src, edges.dst):
        mutual = ~np.broadcast_to(is_arc, len(edges))[start : start + len(tails)]
        same = pc.equal(*(e if tails.type == heads.type else e.cast(TEXT) for e in (tails, heads)))
        wanted = pa.array(mutual & ~same.to_numpy(zero_copy_only=False))
        src += [tails, heads.filter(wanted)]
        dst += [heads, tails.filter(wanted)]
        start += len(tails)
    return replace(edges, src=src, dst=dst)
