"""Edges from typed columns: Arrow tables, and the files that Arrow reads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

import pyarrow as pa

from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, as_ids, common_type, decoded
from motif_lib.graph.memory import EdgeList
from motif_lib.reading.bad_rows import are_few, bad_row_error
from motif_lib.reading.bipartite import kept_apart
from motif_lib.reading.columns import pick_columns
from motif_lib.reading.direction import both_ways, gephi_type, is_marked_undirected
from motif_lib.reading.ends import doubt_lookalikes
from motif_lib.reading.options import ReadOptions

BatchesOf = Callable[[Sequence[int]], Iterable[Sequence[pa.Array]]]  # the columns at these places


def column_edges(
    batches: Iterable[Sequence[pa.Array]], name: str, options: ReadOptions
) -> Iterator[EdgeList]:
    """Each batch holds the columns that ``pick_columns`` chose. Null and '' are missing."""
    first_row = 1
    for batch in batches:
        columns = [as_ids(column, f"an id column of {name}") for column in batch[:2]]
        columns += [decoded(column).cast(TEXT) for column in batch[2:]]  # a name may be a date
        rows = len(columns[0])
        if any(column.null_count or column.type == TEXT for column in columns):
            import pyarrow.compute as pc

            whole = pa.scalar(True)
            for column in columns:
                present = pc.not_equal(column, "") if column.type == TEXT else column.is_valid()
                whole = pc.and_(whole, present.fill_null(False))
            if whole.false_count and not options.skip_bad_rows:
                row = first_row + pc.index(whole, False).as_py()
                may_skip = are_few(whole.false_count, first_row - 1 + whole.true_count)
                raise bad_row_error(f"{name}, row {row}", "an endpoint is missing", may_skip)
            columns = [column.filter(whole) for column in columns]
        yield EdgeList.from_columns(columns, rows - len(columns[0]))
        first_row += rows


def picked_edges(
    names: Sequence[str], batches_of: BatchesOf, name: str, options: ReadOptions
) -> Iterator[EdgeList]:
    """From any table with columns of these ``names``."""
    picked, kind = pick_columns(names, options, name), gephi_type(names, options)
    batches = batches_of([*picked, *kind])
    if kind:
        batches = (both_ways(each[:-1], is_marked_undirected(each[-1])) for each in batches)
    for number, rows in enumerate(column_edges(batches, name, options)):
        if number == 0 and rows.src[0].type == rows.dst[0].type == TEXT:
            first = pa.concat_arrays([rows.src[0][:1000], rows.dst[0][:1000]])
            doubt_lookalikes(first.to_pylist(), name, options)
        yield kept_apart(rows, options, [names[i] for i in picked[:2]])


def table_edges(table: pa.Table, name: str, options: ReadOptions) -> Iterator[EdgeList]:
    def batches(picked: Sequence[int]) -> Iterator[list[pa.Array]]:
        return (batch.columns for batch in table.select(picked).to_batches())

    return picked_edges(table.column_names, batches, name, options)


def unlisted(edges: EdgeList, listed: Sequence[pa.Array]) -> list[object]:
    """The ends that are not among ``listed``, as often as they occur."""
    import pyarrow.compute as pc

    kind = common_type([*edges.src, *edges.dst, *listed])
    ends, known = (
        pa.chunked_array([chunk.cast(kind) for chunk in chunks if len(chunk)], kind)
        for chunks in (edges.src + edges.dst, listed)
    )
    return ends.filter(pc.invert(pc.is_in(ends, known.combine_chunks()))).to_pylist()


def column_names(path: str, kind: str) -> list[str] | None:
    """``None`` if the file is damaged, or only its start is at hand."""
    import pyarrow.dataset as ds

    with suppress(pa.ArrowException, OSError, UnicodeError):
        return ds.dataset([path], format=kind).schema.names
    return None


def columnar_edges(path: str, name: str, kind: str, options: ReadOptions) -> Iterator[EdgeList]:
    import pyarrow.dataset as ds

    def batches(picked: Sequence[int]) -> Iterator[list[pa.Array]]:
        fields = {str(k): ds.field(file.schema.names[i]) for k, i in enumerate(picked)}
        return (batch.columns for batch in file.to_batches(columns=fields, batch_size=2**20))

    try:
        file = ds.dataset([path], format=kind)
        yield from picked_edges(file.schema.names, batches, name, options)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise MotifError(
            f"{name} is not a whole, valid {kind} file: {str(error)[-200:]}"
        ) from error
