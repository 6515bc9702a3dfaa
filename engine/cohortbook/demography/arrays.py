"""The array types and axes that the demographic functions share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Counts = NDArray[np.int64]
Mask = NDArray[np.bool_]

AREA, SEX, AGE = -3, -2, -1
CELLS = (SEX, AGE)
MALE, FEMALE = 0, 1


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Array:
    """Divide, giving `otherwise` where the denominator is nil."""
    numerator = np.asarray(top, float)
    denominator = np.asarray(bottom, float)
    nil = np.abs(denominator) < 1e-200
    if not nil.any():
        return np.asarray(numerator / denominator)
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise)
    np.divide(numerator, denominator, out=result, where=~nil)
    return result


def total(cells: Array) -> Array:
    """Each area's sum over sex and age, shaped to broadcast against the cells."""
    result: Array = cells.sum(CELLS, keepdims=True)
    return result


def incomplete(cells: Array) -> Mask:
    """The areas that have NaN in any cell."""
    return np.asarray(np.isnan(cells).any(CELLS))
