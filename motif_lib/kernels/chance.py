"""Random numbers inside kernels, from Numba's generator."""

import numpy as np

from motif_lib.kernels.jit import kernel


@kernel
def random_below(limit: int) -> int:
    return int(np.random.random() * limit)
