"""Count motifs and graphlets, on a laptop or a Spark cluster. Only ``__all__`` is public."""

from motif_lib.api.compare import compare
from motif_lib.api.models import fit, generate, significance
from motif_lib.api.profile import info, load_graph, profile
from motif_lib.api.sample import plan, sample
from motif_lib.api.sketch import sketch
from motif_lib.api.sparsified import h_inverse, sparsify, sparsify_bounds
from motif_lib.errors import MotifError
from motif_lib.result import Result, load_result

__version__ = "0.1.0"

__all__ = [
    "MotifError",
    "Result",
    "compare",
    "fit",
    "generate",
    "h_inverse",
    "info",
    "load_graph",
    "load_result",
    "plan",
    "profile",
    "sample",
    "significance",
    "sketch",
    "sparsify",
    "sparsify_bounds",
]
