"""Cohen's (1960) kappa: agreement between two raters beyond what chance would give."""

import numpy as np
from numpy.typing import ArrayLike


def cohens_kappa(first: ArrayLike, second: ArrayLike) -> float | None:
    """None where it is undefined: with no ratings, or with only one category in use."""
    categories, ratings = np.unique(np.concatenate([first, second]), return_inverse=True)
    if len(categories) < 2:
        return None
    a, b = ratings.reshape(2, -1)
    shares = [np.bincount(rater, minlength=len(categories)) / len(a) for rater in (a, b)]
    chance = shares[0] @ shares[1]
    return float((np.mean(a == b) - chance) / (1 - chance))
