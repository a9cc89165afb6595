"""Distances and likelihoods of rows with gaps, for the estimators that accept them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted, validate_data

from .._sources import Floats
from ._base import Estimator


class WithGaps(Estimator):
    """A row with NaN is judged by the assets that it has, under their own block of the estimate."""

    def mahalanobis(self, X: ArrayLike) -> Floats:
        """Each row's squared distance from the location; NaN if it has no return."""
        values = self._checked(X)
        distances = np.full(len(values), np.nan)
        if not np.isnan(values).any():
            distances[:] = super().mahalanobis(X)
            return distances
        for rows, squares, _ in self._by_pattern(values):
            distances[rows] = squares
        return distances

    def score(self, X_test: ArrayLike, y: object = None) -> float:
        """The mean Gaussian log-likelihood of the rows that have a return. `y` is ignored."""
        values = self._checked(X_test)
        if not np.isnan(values).any():
            return float(super().score(X_test))
        total = sum(np.sum(squares + scale) for _, squares, scale in self._by_pattern(values))
        rows = np.count_nonzero(~np.isnan(values).all(axis=1))
        return float(-0.5 * total / rows) if rows else np.nan

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        values: Floats = validate_data(
            self, X, reset=False, dtype=np.float64, ensure_all_finite="allow-nan"
        )
        return values

    def _by_pattern(self, values: Floats) -> Iterator[tuple[NDArray[np.bool_], Floats, float]]:
        """For each set of assets that some rows have: those rows, their squared distances, and
        ln det 2πΣ of the block."""
        patterns, kinds = np.unique(~np.isnan(values), axis=0, return_inverse=True)
        for kind, is_known in enumerate(patterns):
            if not is_known.any():
                continue
            rows = kinds.ravel() == kind
            block = self.covariance_[np.ix_(is_known, is_known)]
            centred = (values[rows] - self.location_)[:, is_known]
            squares = np.sum(centred * np.linalg.solve(block, centred.T).T, axis=1)
            yield rows, squares, float(np.linalg.slogdet(2 * np.pi * block)[1])
