"""``compare``."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from motif_lib.analysis import clusters as clustering
from motif_lib.analysis.signatures import (
    BATCH_ROWS,
    Batch,
    Signature,
    Signer,
    batch_of,
    frequencies,
    grouped_batches,
)
from motif_lib.api.run import Options, Run, choose_seed
from motif_lib.catalog import connected_motifs
from motif_lib.engines.runner import Need
from motif_lib.errors import MotifError, check_choice, check_integer, need
from motif_lib.graph.memory import EdgeList, Graph
from motif_lib.io.files import is_remote, local_files
from motif_lib.io.reader import is_path, needs_spark, read_edges
from motif_lib.methods.sampling.budget import MAX_SAMPLES
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS
from motif_lib.result import Result
from motif_lib.table import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

MOST_GRAPHS_FOR_DISTANCES = 2000


def compare(
    graphs: Any,
    *,
    size: int = 4,
    clusters: int | None = None,
    group_by: str | int | None = None,
    samples: int = 200_000,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Place graphs by the frequencies of their connected motifs, and cluster them.

    ``graphs`` is a list of sources, a mapping from names to sources, a folder or a glob; with
    ``group_by`` it is one table whose rows name their graph in that column. A graph is counted
    exactly where that is cheap, and otherwise from ``samples`` draws of each sampler.

    The method is that of "Subgraph Frequencies and Network Classification" (Vohra).
    """
    check_choice("--size", size, DEFAULT_METHODS)
    check_integer("--samples", samples, 1, MAX_SAMPLES)
    if clusters is not None:
        check_integer("--clusters", clusters, 1, 1000)
    if options.get("vertices") is not None:
        raise MotifError("--vertices lists one graph's vertices, so compare cannot use it")
    need("sklearn", "analysis")
    signer = Signer(int(size), int(samples), choose_seed(seed))
    sources = _name_sources(graphs) if group_by is None else {"": _only(graphs)}

    with Run("compare", options, *sources.values(), in_memory=True) as run:
        skipped: dict[str, str] = {}
        if group_by is None:
            signed = _sign_sources(sources, signer, skipped, run)
        else:
            signed = _sign_table(sources[""], group_by, signer, run)
        empty = f"it has no connected subgraph of {size} vertices"
        skipped |= {each.graph: empty for each in signed if sum(each.counts) <= 0}
        signed = [each for each in signed if each.graph not in skipped]
        if skipped:
            told = "; ".join(f"{name} ({reason})" for name, reason in list(skipped.items())[:10])
            run.warn(f"{len(skipped):,} left out of the comparison: {told}")
        if not signed:
            raise MotifError("no graph is left to compare" + (f": {told}" if skipped else ""))
        return _report(signed, skipped, signer, clusters, run)


def _only(graphs: Any) -> Any:
    if not isinstance(graphs, list) or not graphs or not is_path(graphs[0]):
        return graphs
    if len(graphs) > 1:
        raise MotifError("--group-by takes one table: name its folder, or quote the glob")
    return graphs[0]


def _name_sources(graphs: Any) -> dict[str, Any]:
    if isinstance(graphs, Mapping):
        if len(set(map(str, graphs))) < len(graphs):
            raise MotifError("two graphs' names have the same text")
        return {str(name): source for name, source in graphs.items()}
    if not is_path(graphs) and (hasattr(graphs, "columns") or not isinstance(graphs, Iterable)):
        raise MotifError("compare takes several graphs, or one table with --group-by")
    listed = [graphs] if is_path(graphs) else list(graphs)
    if len(listed) == 1 and is_path(listed[0]) and not is_remote(os.fspath(listed[0])):
        listed = local_files(os.fspath(listed[0])) or listed
    full = [os.fspath(source) if is_path(source) else str(i) for i, source in enumerate(listed)]
    short = [os.path.basename(name.rstrip("/")) for name in full]
    names = short if len(set(short)) == len(short) else full
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise MotifError(f"{repeated[0]} is listed twice")
    return dict(zip(names, listed))


def _sign_batches(batches: list[Batch], signer: Signer, run: Run) -> list[Signature]:
    if not batches:
        return []
    # Batches travel as shared data: on Spark, every task is sent all the items.
    task = partial(_sign_one, signer, 1 if run.on_spark or len(batches) > 1 else None)
    found = run.runner.map("profile the graphs", task, [batches], range(len(batches)))
    return [signature for signatures in found for signature in signatures]


def _sign_one(signer: Signer, workers: int | None, batches: list[Batch], i: int) -> list[Signature]:
    return signer.sign(batches[i], workers)


def _sign_sources(
    sources: Mapping[str, Any], signer: Signer, skipped: dict[str, str], run: Run
) -> list[Signature]:
    signed, batches, waiting, rows = [], [], {}, 0
    for name, source in sources.items():
        try:
            if not needs_spark(source, run.reading):
                waiting[name] = read_edges(source, run.reading)
            else:
                with run.temporaries():
                    graph = run.place(run.open(source), Need())
                    if not isinstance(graph, Graph):
                        sampling = run.sampling(graph, METHODS[DEFAULT_METHODS[signer.size]])
                        size = graph.stats.vertices, graph.stats.edges
                        signed.append(
                            Signature(name, *size, False, signer.sampled(name, sampling), None)
                        )
                        continue
                waiting[name] = replace(graph.edge_list(), bad_rows=graph.stats.bad_rows_skipped)
        except MotifError as error:
            skipped[name] = str(error)
            continue
        if waiting[name].bad_rows:
            run.warn(f"bad rows skipped in {name}: {waiting[name].bad_rows:,}")
        rows += len(waiting[name])
        if rows >= BATCH_ROWS:
            batches.append(batch_of(list(waiting), list(waiting.values())))
            waiting, rows = {}, 0
    if waiting:
        batches.append(batch_of(list(waiting), list(waiting.values())))
    by_name = {each.graph: each for each in signed + _sign_batches(batches, signer, run)}
    return [by_name[name] for name in sources if name in by_name]


def _sign_table(source: Any, group_by: str | int, signer: Signer, run: Run) -> list[Signature]:
    run.reading = replace(run.reading, group_by=group_by)
    rows = run.open_rows(source)
    if isinstance(rows, Iterable):
        edges = EdgeList.of(rows)
        signed, bad_rows = (
            _sign_batches(list(grouped_batches([edges])), signer, run),
            edges.bad_rows,
        )
    else:
        from motif_lib.analysis.spark_groups import sign_groups

        signed, bad_rows = sign_groups(rows, signer), rows.bad_rows
    if bad_rows:
        run.warn(f"bad rows skipped: {bad_rows:,}. A graph with no other rows is not listed")
    return sorted(signed, key=lambda each: each.graph)


def _report(
    signed: list[Signature],
    skipped: Mapping[str, str],
    signer: Signer,
    clusters: int | None,
    run: Run,
) -> Result:
    motifs, vectors = connected_motifs(signer.size), frequencies([each.counts for each in signed])
    wanted = clusters or min(5, max(len(signed) // 2, 1))
    found = clustering.map_graphs([s.graph for s in signed], vectors, motifs, wanted, signer.seed)
    if len(found.clusters) < (clusters or 0):
        run.warn(f"only {len(found.clusters)} clusters: no more graphs than that differ")
    rows = [
        {"graph": each.graph, "vertices": each.vertices, "edges": each.edges, "exact": each.exact}
        | {"cluster": label, "pc1": place[0], "pc2": place[1], "pc3": place[2]}
        | dict(zip(motifs, vector))
        for each, label, place, vector in zip(
            signed, found.labels.tolist(), found.coordinates.tolist(), vectors.tolist()
        )
    ]
    matrices = pa.array([each.correlations for each in signed], pa.list_(pa.float64()))
    tables = {"graphs": Table(pa.Table.from_pylist(rows).append_column("correlations", matrices))}
    if len(signed) <= MOST_GRAPHS_FOR_DISTANCES:
        tables["distances"] = Table(clustering.pairwise_distances(signed, vectors))
    else:
        run.warn(f"pairwise distances are listed for up to {MOST_GRAPHS_FOR_DISTANCES:,} graphs")
    body = {
        "parameters": {"size": signer.size, "samples": signer.samples},
        "seed": signer.seed,
        "explained_variance": found.explained_variance,
        "clusters": found.clusters,
        "graphs": rows,
        "skipped": [{"graph": name, "reason": reason} for name, reason in skipped.items()],
    }
    return run.finish(body, tables)
