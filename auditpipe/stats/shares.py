"""The interval of a share whose members come in clusters, as estimates do in papers."""

import numpy as np
from numpy.typing import NDArray

_DRAWS = 2000


def cluster_bootstrap(
    hits: NDArray[np.intp], sizes: NDArray[np.intp], *, level: float, seed: int
) -> tuple[float, float]:
    """Percentile limits of `sum(hits) / sum(sizes)` when whole clusters are resampled.

    Clusters with the same two counts are interchangeable, so one multinomial draw over the
    distinct kinds is a whole resample, however many clusters there are.
    """
    base = int(sizes.max()) + 1
    kinds, frequency = np.unique(hits * base + sizes, return_counts=True)
    kind_hits, kind_sizes = np.divmod(kinds, base)
    draws = np.random.default_rng(seed).multinomial(len(sizes), frequency / len(sizes), _DRAWS)
    shares = (draws @ kind_hits) / (draws @ kind_sizes)
    lower, upper = np.quantile(shares, [(1 - level) / 2, (1 + level) / 2])
    return float(lower), float(upper)
