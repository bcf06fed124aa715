"""Names for the array types that pass between modules, and tables that are a NamedTuple of such arrays."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Objects = NDArray[Any]  # such as text or shapely geometries

TINY = 1e-300  # stands in for 0 in a divisor or a logarithm, so that 0 / 0 is 0

Columns = TypeVar("Columns", bound=tuple[NDArray[Any], ...])


def rows_of(table: Columns, chosen: Bools | Ints) -> Columns:
    """Return some rows of a NamedTuple of columns."""
    return type(table)(*(column[chosen] for column in table))


def concatenated(tables: Sequence[Columns]) -> Columns:
    """Join the rows of some NamedTuples of columns."""
    return type(tables[0])(*(np.concatenate(parts) for parts in zip(*tables, strict=True)))
