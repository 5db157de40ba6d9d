"""Parse delimited text by a known layout. The local reader and Spark's tasks both run this."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, integers
from motif_lib.graph.memory import EdgeList
from motif_lib.kernels import fields
from motif_lib.reading.bad_rows import are_few, bad_row_error
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.text.rows import MAX_ROW_BYTES, Layout
from motif_lib.spelling import option

_FAULTS = {
    fields.MISSING_FIELD: "an endpoint is missing",
    fields.OPEN_QUOTE: "a quote is never closed",
    fields.TEXT_AFTER_QUOTE: "text follows a closing quote",
    fields.BROKEN_ID: "an id contains a line break",
    fields.SHORT_ROW: "an endpoint may be missing",
    fields.FAILED_FORMULA: "an endpoint is a spreadsheet's error",
}


class BadRow(NamedTuple):
    line: int
    text: str
    fault: str

    def error(self, name: str, bad: int, good: int, options: ReadOptions) -> MotifError:
        fault = f"{self.fault} in {self.text[:80]!r}"
        doubts = [doubt for doubt in options.doubts if doubt.startswith(f"{name}:")]
        return bad_row_error(f"{name}, line {self.line}", fault, are_few(bad, good) and not doubts)


class Parsed(NamedTuple):
    columns: list[pa.Array]
    bad_rows: int
    first_bad: BadRow | None
    tagged: Sequence[bytes] = ()  # the comments that have the shape of a row


def _describe(fault: int) -> str:
    if fault == fields.SHORT_ROW:
        return f"{_FAULTS[fault]} (if not, pass {option('format', 'edgelist')})"
    return _FAULTS[fault]


def _rules(layout: Layout) -> fields.Rules:
    is_comment = np.zeros(256, np.bool_)
    is_comment[list(layout.comments.encode())] = True
    skip = [line.encode() for line in layout.skip]
    return fields.Rules(
        ord(layout.delimiter),
        np.array(layout.columns, np.int64),
        is_comment,
        np.frombuffer(b"".join(skip), np.uint8),
        np.cumsum([0, *map(len, skip)], dtype=np.int64),
        layout.least_fields,
    )


def _ids_at(text: np.ndarray, spans: np.ndarray) -> pa.Array:
    """The fields as integers if that loses nothing, and otherwise as text."""
    values = np.empty(len(spans), np.int64)
    if fields.parse_integers(text, spans, values):
        return integers(values)
    offsets, data = fields.copy_fields(text, spans)
    return pa.Array.from_buffers(
        TEXT, len(spans), [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    )


def _tagged(block: bytes, layout: Layout) -> list[bytes]:
    """Such as ``#ai,ann``, where an id may start with the mark of a comment."""
    last = max(block.rfind(b"#"), block.rfind(b"%"))
    if not layout.tagged_width or last < 0:
        return []
    block = block[: block.index(b"\n", last) + 1]  # most files have comments only at the top
    mark = re.escape(layout.delimiter)
    field, gap = (r"\S", r"[ \t]+") if layout.delimiter == " " else (rf"[^{mark}\n]", mark)
    more = rf"(?:{gap}{field}+){{{layout.tagged_width - 1}}}"
    found = re.findall(rf"\n([#%](?![\s#%]){field}+{more}) *(?=\n)".encode(), b"\n" + block)
    remarks, errors = {*map(str.encode, layout.remarks)}, (*map(str.encode, fields.FORMULA_ERRORS),)
    return [line for line in found if line not in remarks and not line.startswith(errors)]


def doubt_tagged(count: int, example: str, name: str, options: ReadOptions) -> None:
    options.doubt(
        f"{name}: lines that look like edges were skipped as comments, {count:,} in all, "
        f"such as {example[:80]!r}. Pass {option('comments', '')} to read them, or "
        f"{option('comments', example[0])} if they are comments"
    )


def parse_blocks(blocks: Iterable[bytes], layout: Layout) -> Iterator[Parsed]:
    """``blocks`` hold whole lines of UTF-8. A quoted field may run from one into the next."""
    rules = _rules(layout)
    rest, lines_before = b"", 0

    def parse(block: bytes, final: bool) -> Parsed:
        nonlocal rest, lines_before
        text = np.frombuffer(block, np.uint8)
        room = int(np.count_nonzero(text == fields.LF)) + 1
        out = fields.Rows(
            np.empty((len(layout.columns), room, 2), np.int32), np.empty((room, 3), np.int64)
        )
        good, bad, used, lines = fields.split_rows(text, rules, final, out)
        first_bad = None
        if bad:
            fault, line, start = out.faults[0].tolist()
            row = block[start : block.index(b"\n", start)].decode()
            first_bad = BadRow(lines_before + line + 1, row, _describe(fault))
        rest, lines_before = block[used:], lines_before + lines
        columns = [_ids_at(text, spans[:good]) for spans in out.spans]
        return Parsed(columns, bad, first_bad, _tagged(block[:used], layout))

    for block in blocks:
        yield parse(rest + block, final=len(rest) > MAX_ROW_BYTES)
    if rest:
        yield parse(rest, final=True)


def checked_chunks(parsed: Iterable[Parsed], name: str, options: ReadOptions) -> Iterator[EdgeList]:
    good, tagged_rows, example = 0, 0, b""
    rest = iter(parsed)
    for columns, bad_rows, first_bad, tagged in rest:
        good += len(columns[0])
        if first_bad and not options.skip_bad_rows:
            if following := next(rest, None):  # an open quote holds back the rows after it
                good, bad_rows = good + len(following.columns[0]), bad_rows + following.bad_rows
            raise first_bad.error(name, bad_rows, good, options)
        if tagged:
            tagged_rows, example = tagged_rows + len(tagged), example or tagged[0]
        yield EdgeList.from_columns(columns, bad_rows)
    if tagged_rows:
        doubt_tagged(tagged_rows, example.decode(), name, options)
