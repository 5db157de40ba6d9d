from collections import Counter

import pyarrow as pa

import motif_lib as ml
from tests.temporal import brute


def random_events(rng, count=None):
    """With ties, repeats and self-loops, in no order. The last column is a group."""
    vertices, last = rng.randint(2, 6), rng.choice([4, 20, 200])
    ends = lambda: [min(rng.randrange(vertices), rng.randrange(9)) for _ in "ab"]  # noqa: E731
    count = rng.randint(0, 40) if count is None else count
    rows = [(*ends(), rng.randint(-2, last), rng.choice("xxy")) for _ in range(count)]
    return rows, rng.choice([0, last // 8, last // 2, 2 * last])


def table_of(rows):
    kinds = {"src": pa.int64(), "dst": pa.int64(), "t": pa.int64(), "g": pa.string()}
    return pa.Table.from_pylist([dict(zip(kinds, row)) for row in rows], pa.schema(kinds))


def assert_equals_enumeration(rows, within, source=None, by_group=False, **options):
    options = {"time": "t", "within": within, "per_vertex": True, **options}
    source = table_of(rows) if source is None else source
    result = ml.temporal(source, group_by="g" if by_group else None, **options)
    groups = {
        g: [r[:3] for r in rows if g in (None, r[3])]
        for g in {r[3] if by_group else None for r in rows}
    }
    found = {group: brute.census(events, within) for group, events in groups.items()}
    assert +Counter(result.counts) == sum((counts for counts, *_ in found.values()), Counter())
    assert result.tied_events == sum(tied for *_, tied in found.values())
    loops = sum(row[0] == row[1] for row in rows)
    assert result.summary["graph"] == {"events": len(rows) - loops, "self_loops_dropped": loops}
    if options["per_vertex"]:
        table = {
            (row.pop("g", None), row.pop("id")): row
            for row in result.vertices.to_arrow().to_pylist()
        }
        assert list(table) == sorted({(g, v) for g in groups for e in groups[g] for v in e[:2]})
        cells = {(*key, name): n for key, row in table.items() for name, n in row.items() if n}
        assert cells == {(g, *key): n for g in found for key, n in found[g][1].items()}
    if by_group:
        table = {row.pop("g"): +Counter(row) for row in result.groups.to_arrow().to_pylist()}
        sizes = {g: Counter(events=sum(a != b for a, b, _ in groups[g])) for g in groups}
        assert table == {g: found[g][0] + sizes[g] for g in groups}
    return result
