"""Find a pattern by trying every assignment. It imports nothing from motif_lib."""

from collections import defaultdict
from itertools import permutations, product
from typing import NamedTuple


class Edge(NamedTuple):
    tail: str
    head: str
    is_arrow: bool = True
    name: str = ""

    def written(self):
        return f"({self.tail})-[{self.name}]-{'>' * self.is_arrow}({self.head})"

    def fits(self, row, to):
        ends = to[self.tail], to[self.head]
        return (row["src"], row["dst"]) in ([ends] if self.is_arrow else [ends, ends[::-1]])


def notation(edges, forbidden=()):
    return "; ".join([*(e.written() for e in edges), *(f"!{e.written()}" for e in forbidden)])


def names_of(edges):
    return list(dict.fromkeys(end for edge in edges for end in edge[:2]))


def copies(rows, edges, forbidden=(), induced=False, holds=lambda _: True, vertices=None):
    """For each copy, its assignments: names to ids, and names of edges to numbers of rows.

    ``holds`` gets the vertices and rows by name.
    """
    ids = sorted({row[end] for row in rows for end in ("src", "dst")})
    names, found = names_of(edges), defaultdict(list)
    named = [edge for edge in edges if edge.name]
    for chosen in permutations(ids, len(names)):
        to = dict(zip(names, chosen))
        if not all(any(edge.fits(row, to) for row in rows) for edge in edges):
            continue
        inside = [r for r in rows if r["src"] != r["dst"] and {r["src"], r["dst"]} <= {*chosen}]
        if any(edge.fits(row, to) for edge in forbidden for row in inside):
            continue
        if induced and not all(any(edge.fits(row, to) for edge in edges) for row in inside):
            continue
        pairs = {
            (tuple if edge.is_arrow else frozenset)((to[edge.tail], to[edge.head]))
            for edge in edges
            if not edge.name
        }
        choices = ([i for i, row in enumerate(rows) if edge.fits(row, to)] for edge in named)
        for numbers in product(*choices):
            taken = {edge.name: i for edge, i in zip(named, numbers)}
            values = {n: {"id": v} | (vertices or {}).get(v, {}) for n, v in to.items()}
            values |= {name: rows[i] for name, i in taken.items()}
            if len(set(numbers)) == len(numbers) and holds(values):
                found[frozenset(chosen), frozenset(pairs), frozenset(numbers)].append(to | taken)
    return list(found.values())
