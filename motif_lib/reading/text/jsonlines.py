"""JSON Lines, for the local reader and Spark's tasks alike.

Arrow's reader would round long numbers, and fail on a text id that follows numeric ones.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from motif_lib.errors import MotifError
from motif_lib.graph.ids import as_ids
from motif_lib.reading.columns import pick_columns, usual_pair
from motif_lib.reading.ends import doubt_ends
from motif_lib.reading.objects import id_array
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.text.edgelist import BadRow, Parsed

Keys = tuple[str | int, ...]
# Under which a whole document keeps its graph.
VERTEX_KEYS, EDGE_KEYS = ("nodes", "vertices"), ("links", "edges")


def _load(line: bytes | str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _first(head: str) -> Any:
    return _load(head.strip().partition("\n")[0] or "[0, 1]")


def is_json_lines(head: str) -> bool:
    """Whether its first line is one edge, and not a whole document or the start of one."""
    if not isinstance(first := _first(head), dict):
        return isinstance(first, list) and not any(isinstance(x, (list, dict)) for x in first)
    plain = [key for key, value in first.items() if not isinstance(value, (list, dict))]
    holds_a_graph = (first.keys() - plain) & {*VERTEX_KEYS, *EDGE_KEYS, "elements", "graph"}
    return bool(usual_pair(plain, surely_names=True) or (plain and not holds_a_graph))


def find_keys(head: str, name: str, options: ReadOptions) -> Keys:
    """The ends' keys, or their positions where each line is an array."""
    if not is_json_lines(head):
        raise MotifError(f"{name} is not JSON Lines, which has one edge's object on each line")
    first = _first(head)
    if isinstance(first, list):
        rows = filter(lambda row: isinstance(row, list), map(_load, head.split("\n")[:1000]))
        if not options.names_columns:
            doubt_ends([list(map(str, row)) for row in rows], name, options)
        return pick_columns([""] * len(first), options, name)
    return tuple(list(first)[i] for i in pick_columns(list(first), options, name))


def _ends(line: bytes, keys: Keys) -> list[Any] | None:
    try:
        record = _load(line)
        ends = [record[key] for key in keys]
    except (LookupError, TypeError):
        return None
    usable = all(type(end) in (int, str, float) and end == end and end != "" for end in ends)
    return ends if usable and not isinstance(record, str) else None


def parse_json_blocks(blocks: Iterable[bytes], keys: Keys) -> Iterator[Parsed]:
    lines_before = 0
    for block in blocks:
        lines = block.split(b"\n")[:-1]
        rows = [_ends(line, keys) if line.strip() else () for line in lines]
        others, first_bad = Counter(bad=rows.count(None), blank=rows.count(())), None
        if others["bad"]:
            index = rows.index(None)
            fault = "an endpoint is missing, or the JSON is not valid,"
            first_bad = BadRow(lines_before + index + 1, lines[index].decode(), fault)
        lines_before += len(lines)
        columns = np.array(list(filter(None, rows)), dtype=object).reshape(-1, len(keys)).T
        yield Parsed([as_ids(id_array(ids), "the JSON") for ids in columns], others, first_bad)
