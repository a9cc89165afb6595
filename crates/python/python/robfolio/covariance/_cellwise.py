"""The estimator that resists bad cells."""

import numpy as np
from numpy.typing import NDArray

from .._sources import Floats
from . import _settings as check
from ._gaps import WithGaps
from ._settings import Settings


class CellMcd(WithGaps):
    """The cellwise minimum covariance determinant: it leaves out single returns, not whole rows.

    NaN is a return that is not known. An asset needs 8 that are.

    Parameters
    ----------
    store_precision : bool
        Whether to keep the inverse covariance in `precision_`.
    coverage : float
        The least share of each asset's returns that is kept: from 0.5, the most robust, to 1.

    Attributes
    ----------
    location_, covariance_, precision_
        The estimate.
    flagged_
        The mask of the returns that do not fit the rest of their row.
    expected_
        What the other kept returns of its row lead one to expect of each cell, also a missing one.
    residuals_
        Each return less that, in standard deviations of the difference; 0 for a missing one.
    """

    _name = "cell-mcd"
    flagged_: NDArray[np.bool_]
    expected_: Floats
    residuals_: Floats

    def __init__(
        self, *, store_precision: bool = True, coverage: float = check.DEFAULTS["coverage"]
    ) -> None:
        self.store_precision = store_precision
        self.coverage = coverage

    def _configure(self, settings: Settings) -> None:
        settings.coverage = check.coverage(self.coverage)
