"""Applies a method that handles one study at a time to whole columns."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import Floats, as_result


def map_rows(
    method: Callable[..., ArrayLike], columns: Sequence[Floats], *, results: int
) -> list[Floats]:
    """The method's results, each in the shape of the broadcast columns. Equal rows run once."""
    table = np.stack(np.broadcast_arrays(*columns), axis=-1)
    distinct, positions = np.unique(table.reshape(-1, len(columns)), axis=0, return_inverse=True)
    answers = np.empty((len(distinct), results))
    for answer, row in zip(answers, distinct, strict=True):
        answer[:] = method(*row.tolist())
    return [as_result(column.reshape(table.shape[:-1])) for column in answers[positions].T]
