"""The search as DataFrame joins, for a graph that no executor can hold.

A match has the column ``p0`` for its point 0, and ``p0_`` before each of that point's fields. It
breaks the symmetries by id, and so has the assignment that the tasks list.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from operator import and_, or_

import pyarrow as pa
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from motif_lib.graph.columns import field_of, name_of
from motif_lib.graph.frames import EdgeFrame
from motif_lib.graph.times import Clock
from motif_lib.methods.find.cutting import field, passing, vertex_table, where
from motif_lib.methods.find.timing import SLICE, TICK, Timing
from motif_lib.patterns import conditions
from motif_lib.patterns.conditions import ENDS, ID
from motif_lib.patterns.pattern import Edge, Pattern
from motif_lib.patterns.query import Query
from motif_lib.spark.arrow import distribute, union


def name_in_match(pattern: Pattern, column: conditions.Column) -> str:
    own = field(pattern, column)
    return f"p{column[0]}" if own == ID else f"p{column[0]}_{own}"


def _point(point: int) -> Column:
    return F.col(f"p{point}")


class Joins:
    def __init__(
        self, frame: EdgeFrame, query: Query, count_by: str | None, clock: Clock | None
    ) -> None:
        self._query, self._pattern, self._frame = query, query.pattern, frame
        self._label = count_by and field_of(count_by)
        self.shared = query.shared().group()
        self._has_rivals = query.same_copy().group().order > self.shared.order
        self._rows = frame.edges.where("src <> dst")
        self._timing = clock and Timing(frame, clock, query.in_order)
        self._events = self._timing.with_ticks(self._rows) if self._timing else self._rows
        self._vertices = vertex_table(frame)
        pairs = [frozenset(edge[:2]) for edge in self._pattern.rows]
        self._tells_rows_apart = self._has_rivals or len(set(pairs)) < len(pairs)

    def matches(self, given: pa.Array | None) -> DataFrame:
        pattern, matches, placed = self._pattern, None, set[int]()
        waiting = list(self._query.joint())
        for point, edge in self._in_order():
            relation, before = self._relation(point, edge), set(placed)
            ends = [f"p{end}" for end in edge[:2] if end in placed]
            if self._timing:
                own = (name for name in relation.columns if name != SLICE)
                relation = relation.select(*own, self._timing.slices(matches is None))
                ends.append(SLICE)
            matches = relation if matches is None else matches.join(relation, ends)
            placed |= {*edge[:2], *[point] * edge.is_row}
            if self._timing:
                matches = matches.where(
                    self._timing.holds([p for p in placed if p >= pattern.size])
                )
            for vertex in sorted({*edge[:2]} - before):
                matches = self._with_vertex(matches, vertex)
            new = [pair for pair in combinations(sorted(placed), 2) if not before.issuperset(pair)]
            matches = self._without_absent(matches.where(self._order(new)), new)
            ready = [node for node in waiting if placed.issuperset(node.points())]
            waiting = [node for node in waiting if not placed.issuperset(node.points())]
            matches = where(matches, self._query, [ready], lambda c: name_in_match(pattern, c))
        assert matches is not None
        matches = matches if given is None else self._containing(matches, given)
        return self._least_of_each(matches) if self._has_rivals else matches

    def _in_order(self) -> Iterator[tuple[int, Edge]]:
        """Each edge with its point. Those that close a cycle come first: they only drop matches."""
        pattern, placed = self._pattern, set[int]()
        left = dict(enumerate([*pattern.rows, *pattern.pairs], pattern.size))

        def promise(point: int) -> tuple[int, int, int]:
            ends = {*left[point][:2]}
            ties = sum({*edge[:2]} <= placed | ends for edge in left.values())
            tests = sum(bool(self._query.on(each)) for each in (*ends, point))
            return len(ends & placed), ties, tests

        while left:
            point = max(left, key=promise)
            yield point, left[point]
            placed |= {*left.pop(point)[:2]}

    def _relation(self, point: int, edge: Edge) -> DataFrame:
        rows, own = self._events, []
        if edge.is_row:
            rows = passing(
                self._numbered() if self._tells_rows_apart else rows, self._query, [point]
            )
            names = [*self._frame.edges.columns, *[TICK] * bool(self._timing)]
            own = [F.col(name).alias(f"p{point}_{name}") for name in names]
            own += [F.col(SLICE)] * bool(self._timing)
            # In the order in which the tasks number the rows of a pair.
            number = F.struct(*[TICK] * bool(self._timing), "src", "number").alias(f"p{point}")
            own += [number] * self._tells_rows_apart
        elif self._label in rows.columns:
            own = [F.col(str(self._label))]
        ways = [ENDS] if edge.is_arrow else [ENDS, ENDS[::-1]]
        tail, head = f"p{edge.tail}", f"p{edge.head}"
        both = (rows.select(F.col(a).alias(tail), F.col(b).alias(head), *own) for a, b in ways)
        rows = union(list(both))
        if edge.is_row or not own:
            return rows if edge.is_row else rows.distinct()
        label = F.struct(str(self._label))  # in which a null is a value like any other
        return rows.groupBy(tail, head).agg(
            F.max(str(self._label)).alias(f"p{point}_{self._label}"),
            (F.min(label) != F.max(label)).alias(f"p{point}_mixed"),
        )

    def _numbered(self) -> DataFrame:
        """Equal rows cannot be told apart, so these numbers are the same if Spark runs it again."""
        values = [F.col(name).asc_nulls_last() for name in sorted(self._frame.fields, key=name_of)]
        number = F.row_number().over(Window.partitionBy(*ENDS).orderBy(*values, "src"))
        return self._events.withColumn("number", number)

    def _with_vertex(self, matches: DataFrame, vertex: int) -> DataFrame:
        read = {
            field_of(name)
            for node in self._query.joint()
            for p, name in node.columns()
            if p == vertex
        }
        fields = [name for name in self._vertices.columns[1:] if name in (*read, self._label)]
        if not (fields or self._query.on(vertex)):
            return matches
        own = passing(self._vertices, self._query, [vertex]).select(ID, *fields)
        return matches.join(
            own.toDF(f"p{vertex}", *(f"p{vertex}_{f}" for f in fields)), f"p{vertex}"
        )

    def _order(self, pairs: Sequence[tuple[int, int]]) -> Column:
        """Of these pairs of points, those that could be equal differ, and symmetries are broken."""
        size, rows, lesser = self._pattern.size, self._pattern.rows, self.shared.breaking()
        tests = [
            _point(a) < _point(b) if (a, b) in lesser else _point(a) != _point(b)
            for a, b in pairs
            if b < size or (a >= size and {*rows[a - size][:2]} == {*rows[b - size][:2]})
        ]
        return reduce(and_, tests, F.lit(True))

    def _without_absent(self, matches: DataFrame, pairs: Sequence[tuple[int, int]]) -> DataFrame:
        for arc in (arc for arc in sorted(self._pattern.absent()) if tuple(sorted(arc)) in pairs):
            ends = [f"p{end}" for end in arc]
            matches = matches.join(self._rows.select(*ENDS).toDF(*ends), ends, "anti")
        return matches

    def _containing(self, matches: DataFrame, given: pa.Array) -> DataFrame:
        listed = distribute(self._frame.spark, pa.table({ID: given})).withColumn("is", F.lit(True))
        marks = [f"given{vertex}" for vertex in range(self._pattern.size)]
        for vertex, mark in enumerate(marks):
            matches = matches.join(
                F.broadcast(listed.toDF(f"p{vertex}", mark)), f"p{vertex}", "left"
            )
        return matches.where(reduce(or_, map(F.col, marks))).drop(*marks)

    def _least_of_each(self, matches: DataFrame) -> DataFrame:
        """Of the assignments that have the same pairs and rows."""

        def pair(edge: Edge) -> list[Column]:
            ends = list(map(_point, edge[:2]))
            ends = (
                ends if edge.is_arrow and not edge.is_row else [F.least(*ends), F.greatest(*ends)]
            )
            return [
                F.lit(edge.is_arrow and not edge.is_row).alias("is_arc"),
                F.array(*ends).alias("ends"),
            ]

        pattern = self._pattern
        rows = (
            F.struct(*pair(e), _point(p).alias("row"))
            for p, e in enumerate(pattern.rows, pattern.size)
        )
        parts = [[F.struct(*pair(edge)) for edge in pattern.pairs], list(rows)]
        copy = [F.sort_array(F.array(*each)) for each in parts if each]
        order = F.struct(*map(_point, range(len(pattern.points))))
        least = F.min_by(F.struct(*matches.columns), order).alias("least")
        return matches.groupBy(*copy).agg(least).select("least.*")
