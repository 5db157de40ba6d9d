"""The results of ``sample`` and ``plan``."""

from motif_lib.display.plots import plot_counts
from motif_lib.hints import Axes, Figure
from motif_lib.methods.sparsify.bounds import Bound
from motif_lib.result.base import GraphResult


class SampleResult(GraphResult, command="sample"):
    """Estimated ``counts`` of the connected motifs, with their ``stderr`` and ``intervals``."""

    _headline = "How often each motif occurs, estimated by sampling"

    @property
    def method(self) -> str:
        """The sampling method that was used."""
        return self.summary["method"]

    @property
    def samples(self) -> dict[str, int]:
        """How many were drawn, by sampler."""
        return self.summary["parameters"]["samples"]

    @property
    def shares(self) -> dict[str, float | None]:
        """Each motif's share of all connected ones; ``None`` if the method misses some."""
        return self._by_motif("share")

    @property
    def not_converged(self) -> list[str]:
        """The motifs that did not reach ``error`` within ``max_samples``."""
        return self.summary.get("not_converged", [])

    def _figure(self, axes: Axes | None) -> Figure:
        return plot_counts(self.summary, axes)


class PlanResult(GraphResult, command="plan"):
    """What an error would cost."""

    _headline = "What an estimate would cost"
    _row_keys = ("budgets", "bounds")

    @property
    def method(self) -> str:
        """The sampling method that was planned for."""
        return self.summary["method"]

    @property
    def samples(self) -> int:
        """From each sampler, for every motif that has a budget to reach the error."""
        return self.summary["samples"]

    @property
    def budgets(self) -> dict[str, int | None]:
        """The samples that each motif needs; ``None`` if it was too rare for the pilot."""
        return {row["motif"]: row["samples"] for row in self.summary["budgets"]}

    @property
    def pilot_counts(self) -> dict[str, float]:
        """The pilot run's rough estimate of each motif."""
        return {row["motif"]: row["pilot_count"] for row in self.summary["budgets"]}

    @property
    def exact_is_cheaper(self) -> bool:
        """Whether an exact profile would take less time than those samples."""
        return self.summary["exact_is_cheaper"]

    @property
    def bounds(self) -> dict[str, list[Bound]]:
        """By theorem, sparsification's bound for ``error``, and then at ``keep`` if given."""
        found: dict[str, list[Bound]] = {}
        for row in self.summary.get("bounds", []):
            found.setdefault(row["bound"], []).append(Bound(*(row[key] for key in Bound._fields)))
        return found

    def _notes(self) -> list[str]:
        return self.summary["advice"].splitlines()
