"""A plain count of a small pattern, in all or at each vertex, from what ``profile`` counts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import permutations, starmap
from typing import Any

import numpy as np
import pyarrow as pa

from motif_lib.arrow import plain_values
from motif_lib.catalog.directed import DirectedMotif, motif_named
from motif_lib.catalog.motifs import Motif
from motif_lib.graph.columns import slices
from motif_lib.methods.exact.families import DIRECTED_FAMILIES, FAMILIES
from motif_lib.methods.exact.family import Counted, Family, Request
from motif_lib.methods.exact.four import FOUR
from motif_lib.methods.find.answers import added_by_name, places
from motif_lib.methods.residues import exact_product
from motif_lib.patterns.pattern import Pattern
from motif_lib.patterns.query import Query

_PAIRS_OF_FIVE = 10
_Arcs = set[tuple[int, int]]


def request_for(query: Query) -> Request | None:
    """Return the profile from which a query's count follows, or None if it needs a search."""
    pattern = query.pattern
    family = (DIRECTED_FAMILIES if pattern.directed else FAMILIES).get(pattern.size)
    # The equations get the 5-cliques from a search too, and count much else beside them.
    is_clique = not pattern.directed and len(pattern.edges) == _PAIRS_OF_FIVE
    if family is None or pattern.rows or pattern.paths or query.conditions or is_clique:
        return None
    if family.size > 5:  # whose motifs are each counted from their parts, as this one can be
        return None
    return Request(family)


def request_at_vertices(query: Query) -> Request | None:
    """Return the profile from which a query's counts at each vertex follow, if that is quickest.

    Those are the patterns of 4 vertices whose count needs the 4-cycles, but for the clique.
    """
    pattern, request = query.pattern, request_for(query)
    if request is None or request.family is not FOUR:
        return None
    degrees = Counter(end for edge in pattern.edges for end in edge.ends).values()
    # A copy that fits in two ways which are not symmetric has no one way to assign its places.
    is_plain = query.same_copy().group().order == query.shared().group().order
    if is_plain and (pattern.absent() or min(degrees) == 2):
        return Request(FOUR, per_vertex=True)
    return None


def count_from(counts: Mapping[str, Any], query: Query) -> Any:
    """Count the pattern from a profile: each copy lies in one induced motif of the same size.

    If the profile has an array with a count for each graph, so has the result.
    """
    pattern, same_copy, total = query.pattern, query.same_copy().group(), 0
    for name, count in counts.items():
        motif = motif_named(name)
        if np.any(count) and motif is not None and motif.size == pattern.size:
            exact = count.astype(object) if isinstance(count, np.ndarray) else count
            total = total + exact * len(set(map(same_copy.least, _embeddings(pattern, motif))))
    return total


def at_vertices_from(
    counted: Counted, family: Family, vertices: int, query: Query
) -> dict[str, np.ndarray]:
    """Count the copies at each vertex and in each place, from the orbits of so many vertices."""
    pattern, shared = query.pattern, query.shared().group()
    names, place_of = places(pattern, shared)
    takes = Counter[tuple[str, str]]()  # the embeddings in which an orbit's vertex takes a place
    for orbit in (orbit for orbit in family.vertex_orbits if orbit.motif.size == pattern.size):
        for to in _embeddings(pattern, orbit.motif):
            takes[names[place_of[to.index(*orbit.place)]], orbit.name] += 1

    def among(start: int, stop: int) -> dict[str, np.ndarray]:
        assert counted.vertex_columns is not None
        columns = counted.vertex_columns(np.arange(start, stop))
        orbits = pa.table(columns, schema=pa.schema(family.vertex_fields()))
        return added_by_name(
            [
                (place, exact_product(plain_values(orbits[orbit]), embeddings // shared.order))
                for (place, orbit), embeddings in takes.items()
            ]
        )

    parts = list(starmap(among, slices(vertices)))
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def _embeddings(pattern: Pattern, motif: Motif | DirectedMotif) -> Iterator[tuple[int, ...]]:
    """Yield the ways to put the pattern's vertices on those of a motif of its size."""
    arcs = {*motif.arcs} if isinstance(motif, DirectedMotif) else {*motif.edges}
    arcs |= set() if pattern.directed else {arc[::-1] for arc in arcs}
    absent = pattern.absent()
    return (to for to in permutations(range(motif.size)) if _fits(pattern, absent, to, arcs))


def _fits(pattern: Pattern, absent: _Arcs, to: tuple[int, ...], arcs: _Arcs) -> bool:
    """Tell whether ``to`` takes the pattern's edges to ``arcs``, and its absent ones to none."""
    for tail, head, is_arrow, *_ in pattern.edges:
        if (to[tail], to[head]) not in arcs and (is_arrow or (to[head], to[tail]) not in arcs):
            return False
    return arcs.isdisjoint((to[tail], to[head]) for tail, head in absent)
