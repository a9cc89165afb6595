"""The estimators that resist outliers."""

from numbers import Real

import numpy as np
import sklearn.covariance
from numpy.typing import NDArray

from .._sources import Floats
from . import _settings as check
from ._base import Estimator
from ._settings import Consistency, RandomState, Settings


class _Robust(Estimator):
    raw_location_: Floats
    raw_covariance_: Floats
    raw_support_: NDArray[np.bool_]
    support_: NDArray[np.bool_]
    dist_: Floats


class MinCovDet(_Robust, sklearn.covariance.MinCovDet):  # type: ignore[misc]
    """The minimum covariance determinant, in place of `sklearn.covariance.MinCovDet`.

    Parameters
    ----------
    store_precision : bool
        Whether to keep the inverse covariance in `precision_`.
    assume_centered : bool
        Whether to hold the location at zero.
    support_fraction : float or None
        The share of the rows in the raw fit. None is (n + p + 1) / 2 rows, rounded up.
    random_state : int, NumPy generator or None
        The seed of the random starts. None is the fixed default seed.
    starts : int or None
        The number of random starts. None is 500.
    consistency : "quantile" or "median"
        How the raw covariance is scaled before reweighting.

    Attributes
    ----------
    location_, covariance_, precision_
        The reweighted estimate, with its consistency and small-sample factors.
    support_, dist_
        The mask of the rows behind it, and every row's squared distance under it.
    raw_support_, raw_location_, raw_covariance_
        The mask of the best subset, its mean, and its covariance before any factor.
    """

    _name = "mcd"

    def __init__(
        self,
        *,
        store_precision: bool = True,
        assume_centered: bool = False,
        support_fraction: float | None = None,
        random_state: RandomState = None,
        starts: int | None = None,
        consistency: Consistency = "quantile",
    ) -> None:
        self.store_precision = store_precision
        self.assume_centered = assume_centered
        self.support_fraction = support_fraction
        self.random_state = random_state
        self.starts = starts
        self.consistency = consistency

    def _configure(self, settings: Settings) -> None:
        fraction: object = self.support_fraction
        if fraction is None:
            settings.half_support = True
        elif isinstance(fraction, Real) and 0 < float(fraction) <= 1:
            settings.support_fraction = float(fraction)
        else:
            raise check.refusal("support_fraction", "None, or above 0 and at most 1", fraction)
        settings.assume_centered = check.switch("assume_centered", self.assume_centered)
        settings.seed = check.seed(self.random_state)
        settings.starts = check.starts(self.starts)
        settings.median = check.is_median(self.consistency)

    def _check_shape(self, rows: int, columns: int) -> None:
        fraction = self.support_fraction
        if fraction is not None and int(fraction * rows) <= columns < rows - 1:
            allowed = f"enough for {columns + 1} of the {rows} rows"
            raise check.refusal("support_fraction", allowed, fraction)


class _Deterministic(_Robust):
    def __init__(
        self,
        *,
        store_precision: bool = True,
        coverage: float = check.DEFAULTS["coverage"],
        consistency: Consistency = "quantile",
    ) -> None:
        self.store_precision = store_precision
        self.coverage = coverage
        self.consistency = consistency

    def _configure(self, settings: Settings) -> None:
        settings.coverage = check.coverage(self.coverage)
        settings.median = check.is_median(self.consistency)


class _Random(_Deterministic):
    def __init__(
        self,
        *,
        store_precision: bool = True,
        coverage: float = check.DEFAULTS["coverage"],
        random_state: RandomState = None,
        starts: int | None = None,
        consistency: Consistency = "quantile",
    ) -> None:
        self.store_precision = store_precision
        self.coverage = coverage
        self.random_state = random_state
        self.starts = starts
        self.consistency = consistency

    def _configure(self, settings: Settings) -> None:
        super()._configure(settings)
        settings.seed = check.seed(self.random_state)
        settings.starts = check.starts(self.starts)


class DetMcd(_Deterministic):
    """The minimum covariance determinant from six robust starts, in place of random ones.

    `coverage` is from 0.5, the most robust, to 1. The rest is as in `MinCovDet`.
    """

    _name = "det-mcd"


class Mve(_Random):
    """The minimum volume ellipsoid, reweighted.

    `coverage` is from 0.5, the most robust, to 1. The rest is as in `MinCovDet`.
    """

    _name = "mve"


class MveTrim(_Deterministic):
    """The ellipsoid around the rows that are left when the farthest are dropped one by one.

    `coverage` is from 0.5, the most robust, to 1. The rest is as in `MinCovDet`.
    """

    _name = "mve-trim"


class Pcs(_Random):
    """The projection congruent subset, which sees through tight clusters of outliers.

    `coverage` is from 0.5, the most robust, to 1, and by default there are as many `starts` as
    that needs. The rest is as in `MinCovDet`.
    """

    _name = "pcs"


class Ogk(_Robust):
    """Pairwise robust covariances, made positive definite and reweighted.

    The attributes are as in `MinCovDet`.
    """

    _name = "ogk"


class Mrcd(_Robust):
    """The minimum regularised covariance determinant, which serves more assets than rows.

    `coverage` is from 0.5, the most robust, to 1. `shrinkage_` is the weight of the target, and
    the other attributes are as in `MinCovDet`. It is not reweighted.
    """

    _name = "mrcd"
    shrinkage_: float

    def __init__(
        self, *, store_precision: bool = True, coverage: float = check.DEFAULTS["coverage"]
    ) -> None:
        self.store_precision = store_precision
        self.coverage = coverage

    def _configure(self, settings: Settings) -> None:
        settings.coverage = check.coverage(self.coverage)
