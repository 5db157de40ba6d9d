"""The four graph models of the report, by name."""

from motif_lib.analysis.models import growth, kronecker
from motif_lib.analysis.models.model import Model

MODELS: dict[str, Model] = {
    "kronecker": kronecker.MODEL,
    "nearest-neighbor": growth.NEAREST_NEIGHBOUR,
    "forest-fire": growth.FOREST_FIRE,
    "preferential-attachment": growth.PREFERENTIAL_ATTACHMENT,
}
