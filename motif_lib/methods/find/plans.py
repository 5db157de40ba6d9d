"""A plan: where a search starts, and the stages that follow from an order of the vertices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from motif_lib.kernels.find.rows import ABOVE, BELOW, EARLIER, LATER, NEAR, OTHER, RowStep
from motif_lib.methods.find.copies import rival_test
from motif_lib.methods.find.index import Index, Pair
from motif_lib.methods.find.program import Lesser, build_program, side_of, twins_at_end
from motif_lib.methods.find.stages import (
    Absent,
    Condition,
    Effort,
    FirstGiven,
    Row,
    Stage,
    Vertices,
    run_stages,
)
from motif_lib.patterns.query import Query


class Plan(NamedTuple):
    root: int  # the point that is placed first
    stages: Sequence[Stage]

    def starts(self, index: Index, roots: np.ndarray, spare: int = 0) -> np.ndarray:
        matches = np.zeros((len(roots), len(index.masks) + spare), np.uint32)
        matches[:, self.root] = roots
        return matches

    def run(self, index: Index, roots: np.ndarray, effort: Effort) -> Iterator[np.ndarray]:
        return run_stages(self.stages, index, [self.starts(index, roots)], effort)


class Planner:
    """``given`` are the vertices of which a copy must have one."""

    def __init__(self, index: Index, query: Query, given: np.ndarray | None, lists: bool) -> None:
        self.index, self.query, self.given, self._lists = index, query, given, lists
        # Mappings that are only counted are found a class at a time.
        self._structure = query._replace(mappings=query.mappings and lists).shared()
        self._joint, self.shared = query.joint(), self._structure.group()
        self.per_match = self.shared.order if query.mappings else 1
        self._rivals = None if query.mappings else rival_test(index, query, self.shared)

    def roots(self, point: int) -> np.ndarray:
        mask = self.index.masks[point]
        if self.given is not None:
            return self.given[mask[self.given]] if len(mask) else self.given
        return np.flatnonzero(mask) if len(mask) else np.arange(len(self.index.order))

    def plan(self, order: Sequence[int], rises: bool) -> Plan:
        """If it ``rises``, the first of some vertices that are alike has the lowest rank."""
        pairs = self._structure.group(order).breaking()
        pairs = [pair for pair in pairs if self.given is None or pair[0] != order[0]]
        lesser = _closed([pair if rises else (pair[1], pair[0]) for pair in pairs])
        tests: list[Stage] = [self._rivals] if self._rivals else []
        if self.given is not None and len(self.given) > 1:
            tests.insert(0, FirstGiven(self.given, order[0]))
        placing = self._stages if self.index.ties is None else self._stages_in_time
        stages = [*placing(order, lesser), *tests]
        if isinstance(last := stages[-1], Vertices) and not self._lists:
            twins = min(twins_at_end(self.index, order, lesser), len(order) - last.first)
            program = build_program(self.index, order[: len(order) - twins + 1], lesser)
            stages[-1] = Vertices(*program, last.first, len(order) - twins, twins)
        return Plan(order[0], stages)

    def _stages(self, order: Sequence[int], lesser: Lesser) -> Iterator[Stage]:
        pattern, waiting = self.query.pattern, list(self._joint)
        rows = dict(enumerate(pattern.rows, pattern.size))
        vertices = Vertices(*build_program(self.index, order, lesser), 1, 1)
        placed: list[int] = []

        def place(points: Sequence[int]) -> Iterator[Stage]:
            for point in (point for point in points if point in rows and point not in placed):
                yield Row(self._row_step(point, placed, lesser))
                placed.append(point)

        for count in range(2, len(order) + 1):
            known = set(order[:count])
            known |= {point for point, edge in rows.items() if {*edge[:2]} <= known}
            ready = [node for node in waiting if known.issuperset(node.points())]
            if ready or count == len(order):
                yield (vertices := replace(vertices, first=vertices.last, last=count))
            for node in ready:
                yield from place(node.points())
                yield Condition(self.query.text, [node])
                waiting.remove(node)
        yield from place([point for point in rows if self._matters(point)])

    def _stages_in_time(self, order: Sequence[int], lesser: Lesser) -> Iterator[Stage]:
        """Each vertex is reached by an event, so that the window bounds what is looked at."""
        pattern, waiting = self.query.pattern, list(self._joint)
        rows, placed = dict(enumerate(pattern.rows, pattern.size)), list[int]()
        for count, vertex in enumerate(order[1:], 1):
            before = order[:count]
            joining = [
                p for p, e in rows.items() if {*e[:2]} <= {*before, vertex} and p not in placed
            ]
            for point in joining:
                step = self._row_step(point, placed, lesser)
                timing = [
                    (p, NEAR if not self.query.in_order else LATER if p < point else EARLIER)
                    for p in placed
                ]
                step = step._replace(
                    row_rules=np.array([*step.row_rules, *timing], np.int64).reshape(-1, 2)
                )
                if point == joining[0]:
                    (owner,) = {*rows[point][:2]} - {vertex}
                    rules = _rules(lesser, before, vertex)
                    step = RowStep(point, owner, vertex, True, step.row_rules, rules)
                yield Row(step)
                placed.append(point)
                ready = [node for node in waiting if {*before, vertex, *placed} >= {*node.points()}]
                waiting = [node for node in waiting if node not in ready]
                yield from [Condition(self.query.text, ready)] * bool(ready)
            yield from (Absent((v, vertex)) for v in before if (v, vertex) in self.index.absent)

    def _parallel(self, point: int) -> list[int]:
        rows, size = self.query.pattern.rows, self.query.pattern.size
        return [p for p, edge in enumerate(rows, size) if {*edge[:2]} == {*rows[point - size][:2]}]

    def _matters(self, point: int) -> bool:
        """A count need not look up a row that is the only one of its pair."""
        is_certain = point in self.index.single and len(self._parallel(point)) == 1
        return self._lists or self._rivals is not None or not is_certain

    def _row_step(self, point: int, placed: Sequence[int], lesser: Lesser) -> RowStep:
        edge = self.query.pattern.rows[point - self.query.pattern.size]
        rules = _rules(lesser, [each for each in self._parallel(point) if each in placed], point)
        return RowStep(point, edge.tail, edge.head, False, rules, _rules(lesser, [], point))


def _rules(lesser: Lesser, placed: Sequence[int], point: int) -> np.ndarray:
    rules = [(each, (OTHER, ABOVE, BELOW)[side_of(lesser, each, point)]) for each in placed]
    return np.array(rules, np.int64).reshape(-1, 2)


def _closed(pairs: Sequence[Pair]) -> set[Pair]:
    closed = set(pairs)
    for middle in {point for pair in pairs for point in pair}:
        before, after = [a for a, b in closed if b == middle], [b for a, b in closed if a == middle]
        closed |= {(a, b) for a in before for b in after}
    return closed
