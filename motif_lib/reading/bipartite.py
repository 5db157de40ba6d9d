"""Two ends that are numbered separately, such as users and items."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from motif_lib.graph.ids import TEXT
from motif_lib.graph.memory import EdgeList
from motif_lib.reading.options import ReadOptions
from motif_lib.spelling import option

SIDES = ("left:", "right:")
_THINGS = re.compile(
    "(item|product|movie|film|book|song|track|artist|paper|article|doc|document|term|word|tag"
    "|hashtag|course|group|event|business|merchant|store|shop|order|project|repo|video|game|post"
    "|drug|disease|company|venue|place|club|team|skill|category|asin|isbn|sku|plant)s?"
)
# These name a part that one kind of vertex plays, and not a kind of its own.
_ROLES = re.compile(
    "manager|boss|supervisor|mentor|advisor|friend|follow|contact|neighbou?r|partner|peer|parent"
    "|child|source|src|target|dst|dest|from|to$|refer|repl|mention|retweet|call|pay|send|rec|left"
    "|right|other|next|prev|first|second|win|los|home|away|buyer|seller|cit|trust|invit|related"
)


def on_side(side: int, ids: pa.Array) -> pa.Array:
    import pyarrow.compute as pc

    prefix, nothing = pa.scalar(SIDES[side], TEXT), pa.scalar("", TEXT)
    return pc.binary_join_element_wise(prefix, ids.cast(TEXT), nothing)


def named_sides(ids: pa.Array) -> np.ndarray | None:
    """The side that each id starts with, or -1; ``None`` unless both sides occur."""
    if ids.type != TEXT:
        return None
    import pyarrow.compute as pc

    left, right = (pc.starts_with(ids, side).to_numpy(zero_copy_only=False) for side in SIDES)
    return np.select([left, right], [0, 1], -1) if left.any() and right.any() else None


def has_sides(rows: EdgeList) -> bool:
    first = [end[0][:1].cast(TEXT) for end in (rows.src, rows.dst) if end]
    return bool(rows.right) or (bool(first) and named_sides(pa.concat_arrays(first)) is not None)


def with_sides(rows: EdgeList, marks: Sequence[object]) -> EdgeList:
    """``marks`` has an attribute's value for each of its vertices. Two values are two sides."""
    if len(kinds := set(map(str, marks))) != 2 or "None" in kinds:
        return rows
    is_right = pa.array(np.array(list(map(str, marks))) == max(kinds))
    return replace(rows, right=[pa.concat_arrays(rows.vertices).filter(is_right)])


def kept_apart(rows: EdgeList, options: ReadOptions) -> EdgeList:
    """Rows of a table, with a prefix for each end if the user asked for that."""
    options.used.add("bipartite")
    if not options.bipartite:
        return rows
    src, dst = ([on_side(i, ids) for ids in end] for i, end in enumerate((rows.src, rows.dst)))
    return replace(rows, src=src, dst=dst)


def doubt_id_spaces(first: str, second: str, where: str, options: ReadOptions) -> None:
    """By the names of the two ends' columns."""
    plain = [re.sub(r"[\W_\d]", "", name.lower()) for name in (first, second)]
    a, b = (re.sub(r"(id|idx|index|key|no|name)$", "", name) for name in plain)
    if options.bipartite is not None or a in b or b in a or min(len(a), len(b)) < 2:
        return
    are_ids = all(name.endswith("id") for name in plain) and a[:-1] != b[:-1]
    are_kinds = are_ids and not any(map(_ROLES.search, (a, b)))
    if are_kinds or any(map(_THINGS.fullmatch, (a, b))):
        options.doubt(
            f"{where}: {first!r} and {second!r} seem to be different kinds of vertex, but an id "
            f"that occurs in both is read as one vertex. Pass {option('bipartite', True)} to keep "
            f"them apart, or {option('bipartite', False)} if they share their ids"
        )
