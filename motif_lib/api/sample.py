"""``sample`` and ``plan``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from motif_lib.api.run import Options, Run, choose_seed, count_row
from motif_lib.api.sparsified import bounds_of
from motif_lib.errors import MotifError, check_choice, check_fraction, check_integer
from motif_lib.methods.sampling import budget, tasks
from motif_lib.methods.sampling.estimates import INTERVALS, Estimates, Estimator
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS, Source
from motif_lib.methods.sparsify.correction import as_fraction
from motif_lib.result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


DEFAULT_SAMPLES = 200_000
_CHEAP_STEPS = 5e8
_ABOUT_BOUNDS = (
    "The bounds are for one repeat of motif profile --keep. Their k_i, the most copies of a motif "
    "on one edge, were counted exactly on this graph. A vacuous bound promises nothing."
)


def _choose_method(size: int | None, method: str | None, confidence: float, interval: str) -> str:
    check_fraction("--confidence", confidence)
    check_choice("--interval", interval, INTERVALS)
    if size is not None:
        check_choice("--size", size, DEFAULT_METHODS)
    method = method or DEFAULT_METHODS[size or 4]
    check_choice("--method", method, METHODS)
    if size not in (None, METHODS[method][0].size):
        raise MotifError(f"--method {method} does not sample motifs of --size {size}: drop one")
    return method


def _per_sampler(source: Source, values: np.ndarray) -> dict[str, Any]:
    return {sampler.name: value for sampler, value in zip(source.samplers, values.tolist())}


def _rows(estimates: Estimates, estimator: Estimator) -> list[dict[str, Any]]:
    total = estimates.value.sum() if estimator.covered.all() else 0
    rows = []
    for name, value, stderr, low, high, hits, exact in zip(
        estimates.names, *(column.tolist() for column in estimates[1:])
    ):
        star = name == estimator.names[estimator.star]
        if exact:
            value = low = high = estimator.source.stars if star else 0
        share = float(value / total) if total > 0 else None
        extra = {"share": share, "hits": None if star else hits}
        rows.append(count_row(name, value, stderr=stderr, low=low, high=high, **extra))
    return rows


def sample(
    edges: Any,
    *,
    size: int | None = None,
    method: str | None = None,
    samples: int | None = None,
    error: float | None = None,
    max_samples: int = 50_000_000,
    confidence: float = 0.95,
    interval: str = "binomial",
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Estimate the connected induced motifs of 4 (the default) or 5 vertices, with error bars.

    Give ``samples`` for each of the method's samplers (200,000 by default), or a relative
    ``error`` to reach within ``max_samples``. After one pass over the edges, the time depends
    on the number of samples and hardly on the graph.

    >>> star = [(0, leaf) for leaf in range(1, 6)]
    >>> sample(star, size=5, seed=1, engine="local").counts["star5"]
    5

    The methods are those of "Path Sampling: A Fast and Provable Method for Estimating 4-Vertex
    Subgraph Counts" (Jha, Seshadhri, Pinar) and of MOSS (Wang et al.).
    """
    method, seed = _choose_method(size, method, confidence, interval), choose_seed(seed)
    if samples is not None and error is not None:
        raise MotifError("give --samples or --error, not both")
    if error is not None:
        check_fraction("--error", error)
    samples = DEFAULT_SAMPLES if samples is None else samples
    check_integer("--samples", samples, 1, budget.MAX_SAMPLES)
    check_integer("--max-samples", max_samples, 1, budget.MAX_SAMPLES)

    with Run("sample", options, edges) as run:
        graph = run.place(run.open(edges), tasks.need_for(METHODS[method][0].size))
        source = run.sampling(graph, METHODS[method])
        estimator = Estimator(source, confidence, interval)
        parameters: dict[str, Any] = {"size": source.samplers[0].size, "interval": interval}
        target = {}
        if error is None:
            budgets = np.full(len(source.samplers), samples)
            estimates = estimator.estimate(estimator.draw(budgets, (seed, 0)), budgets)
        else:
            estimates, budgets = budget.sample_to_error(estimator, error, max_samples, seed)
            missed = [n for n, e in zip(estimates.names, estimates.relative_error) if e > error]
            parameters |= {"error": float(error), "max_samples": int(max_samples)}
            target = {"not_converged": missed}
            if missed:
                run.warn(
                    f"not within {error:g} after {max_samples:,} samples: {', '.join(missed)}. "
                    "They are rare or absent: raise --max-samples, or see motif plan"
                )
        parameters["samples"] = _per_sampler(source, budgets)
        rows = _rows(estimates, estimator)
        run.flag_negative(rows)
        facts = {
            "method": method,
            "parameters": parameters,
            "seed": seed,
            "confidence": float(confidence),
        }
        return run.finish(
            {"graph": graph.stats.summary(), "induced": True, **facts, "counts": rows, **target}
        )


def plan(
    edges: Any,
    *,
    error: float,
    size: int | None = None,
    method: str | None = None,
    pilot: int = DEFAULT_SAMPLES,
    keep: float | None = None,
    bounds: bool | None = None,
    confidence: float = 0.95,
    interval: str = "binomial",
    seed: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """From a pilot run, the samples that a relative ``error`` takes, and what else would do.

    At size 4 it also gives sparsification's bounds: the least ``keep`` for ``error``, and the
    error at ``keep``. They cost an exact profile, so by default only a cheap one is run for them.
    """
    method, seed = _choose_method(size, method, confidence, interval), choose_seed(seed)
    check_fraction("--error", error)
    check_integer("--pilot", pilot, 1, budget.MAX_SAMPLES)
    if keep is not None:
        as_fraction(keep)
    with Run("plan", options, edges) as run:
        graph = run.place(run.open(edges), tasks.need_for(METHODS[method][0].size))
        source = run.sampling(graph, METHODS[method])
        estimator = Estimator(source, confidence, interval)
        budgets = np.full(len(source.samplers), pilot)
        found = estimator.estimate(estimator.draw(budgets, (seed, 0)), budgets)
        needed = budget.budget_by_motif(estimator, found, error)
        hoeffding = budget.hoeffding_by_motif(estimator, found, error)
        rows = [
            {"motif": name, "pilot_count": value, "samples": samples, "hoeffding_samples": bound}
            for name, value, samples, bound in zip(
                found.names, found.value.tolist(), needed, hoeffding
            )
        ]
        samples = max(filter(None, needed), default=1)
        unseen = [row["motif"] for row in rows if row["samples"] is None]
        if unseen:
            run.warn(
                f"too rare for the pilot, so without a budget: {', '.join(unseen)}. Raise --pilot"
            )

        size, steps = source.samplers[0].size, source.exact_steps()
        # A motif that the pilot missed needs at least the hits of this many samples.
        drawn = len(budgets) * max(samples, pilot / error**2 if unseen else 0)
        exact_is_cheaper = size == 4 and steps <= drawn * budget.STEPS_PER_SAMPLE
        advice = f"Sample: motif sample --method {method} --samples {samples}"
        if exact_is_cheaper:
            advice = "Exact counting would be cheaper than sampling: use motif profile"
        parameters = {
            "size": size,
            "interval": interval,
            "error": float(error),
            "pilot": int(pilot),
        }
        body: dict[str, Any] = {
            "graph": graph.stats.summary(),
            "method": method,
            "parameters": parameters,
            "seed": seed,
            "confidence": float(confidence),
            "budgets": rows,
            "samples": samples,
            "outcomes": _per_sampler(source, source.outcomes),
            "exact_is_cheaper": bool(exact_is_cheaper),
            "advice": advice,
        }
        if bounds is None:
            bounds = size == 4 and (keep is not None or steps <= _CHEAP_STEPS)
        if bounds:
            found_bounds = bounds_of(graph, keep, error, confidence, run)
            body["bounds"] = [{"bound": name, **bound._asdict()} for name, bound in found_bounds]
            body["advice"] = f"{advice}\n{_ABOUT_BOUNDS}"
        elif size == 4:
            body["advice"] = (
                f"{advice}\nSparsification's bounds cost an exact profile: pass --bounds"
            )
        return run.finish(body)
