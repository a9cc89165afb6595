"""What all the estimators share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_is_fitted, validate_data

from .. import _errors, _robfolio
from .._sources import Floats, aligned
from ._settings import Settings, switch

if TYPE_CHECKING:
    from typing_extensions import Self

_ACCEPT_GAPS = frozenset(name for name, _, accepts_gaps in _robfolio.estimators() if accepts_gaps)
# An eigenvalue of the correlations, or a ratio of volatilities, that is no more than rounding.
_NEGLIGIBLE = 1e-10
# Years, serial numbers and the digits of dates are all above it.
_LEAST_DATE = 1000


class Estimator(EmpiricalCovariance):  # type: ignore[misc]
    """`score`, `mahalanobis` and `error_norm` are scikit-learn's own."""

    # The command line's name for it.
    _name: ClassVar[str]
    _classes: ClassVar[dict[str, str]] = {}

    location_: Floats
    covariance_: Floats
    precision_: Floats | None
    n_features_in_: int
    feature_names_in_: NDArray[np.object_]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "_name" in vars(cls):
            cls._classes.setdefault(cls._name, cls.__name__)

    def __init__(self, *, store_precision: bool = True) -> None:
        self.store_precision = store_precision

    def _configure(self, settings: Settings) -> None:
        """Checks the estimator's own parameters, and enters them."""

    def _check_shape(self, rows: int, columns: int) -> None:
        """Refuses parameters that do not suit so much data."""

    def _times(self, X: Any) -> list[int] | None:
        """The rows' times in microseconds, if the estimator goes by them."""
        return None

    def _settings(self) -> Settings:
        settings = Settings(switch("store_precision", self.store_precision))
        self._configure(settings)
        return settings

    def _native(self) -> tuple[str, Settings] | None:
        """What the engine needs to run it without Python, unless a subclass fits otherwise."""
        return (self._name, self._settings()) if type(self).fit is Estimator.fit else None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._name in _ACCEPT_GAPS
        return tags

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fits returns, a row for each period and a column for each asset. `y` is ignored."""
        values, names = self._validated(X)
        settings = self._settings()
        self._check_shape(*values.shape)
        times = self._times(X)
        try:
            attributes, warnings = _robfolio.fit(self._name, settings, names, times, values)
        except _robfolio.Failure as failure:
            if not np.isfinite(values).all():
                validate_data(self, X, ensure_all_finite=self._finiteness())
            raise _errors.exception(failure, _reword) from None
        self.__dict__.update(attributes)
        if warnings := _date_warnings(values, names) + warnings:
            _errors.warn(map(_reword, warnings))
        if self.store_precision and self.precision_ is None:
            self.precision_ = _pseudo_inverse(self.covariance_)
        if attributes.get("dist_", ()) is None:
            centred = values - self.location_
            self.dist_: Floats = np.sum(centred @ self.get_precision() * centred, axis=1)
        return self

    def get_precision(self) -> Floats:
        """The inverse of the covariance, or the pseudo-inverse of a singular one."""
        check_is_fitted(self)
        return _pseudo_inverse(self.covariance_) if self.precision_ is None else self.precision_

    def _finiteness(self) -> bool | str:
        return "allow-nan" if self._name in _ACCEPT_GAPS else True

    def _validated(self, X: Any) -> tuple[Floats, list[str] | None]:
        """As `validate_data`, which takes longer than many a fit, and is left the unusual cases."""
        values, names = X, None
        if type(X) is pd.DataFrame:
            names = X.columns.tolist()
            if all(type(name) is str for name in names) and len(set(names)) == len(names):
                values = X.to_numpy()
        is_plain = type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 2
        if is_plain and values.shape[0] >= 2 and values.shape[1] >= 1:
            self.n_features_in_ = values.shape[1]
            if names is None:
                self.__dict__.pop("feature_names_in_", None)
            else:
                self.feature_names_in_ = np.array(names, dtype=object)
            return aligned(values), names
        if isinstance(X, np.ma.MaskedArray):
            X = np.ma.filled(X.astype(np.float64), np.nan)
        values = validate_data(
            self, X, dtype=np.float64, ensure_min_samples=2, ensure_all_finite=self._finiteness()
        )
        names = list(getattr(self, "feature_names_in_", ()))
        return aligned(values), names if len(set(names)) == values.shape[1] else None


def _date_warnings(values: Floats, names: list[str] | None) -> list[str]:
    """Of each column of large whole numbers that only rise or only fall, as dates do."""
    warnings = []
    for place in np.flatnonzero(values[0] >= _LEAST_DATE):
        column = values[:, place]
        steps = np.diff(column)
        if (column == np.floor(column)).all() and ((steps > 0).all() or (steps < 0).all()):
            name = names[place] if names else f"column {place}"
            warnings.append(f"{name} looks like dates, but counts as an asset; drop it from X")
    return warnings


def _pseudo_inverse(covariance: Floats) -> Floats:
    """The rank is that of the correlations, so that a quiet asset is not taken for rounding, nor
    rounding for a portfolio of next to no risk, whose inverse would swamp all else."""
    volatilities = np.sqrt(np.diag(covariance))
    is_risky = volatilities > _NEGLIGIBLE * volatilities.max()
    inverse = np.zeros_like(covariance)
    if not is_risky.any():
        return inverse
    block, scale = np.ix_(is_risky, is_risky), volatilities[is_risky]
    values, vectors = np.linalg.eigh(covariance[block] / np.outer(scale, scale))
    is_kept = values > _NEGLIGIBLE * values[-1]
    # The covariance is root @ root.T, and the root has full column rank.
    root = scale[:, None] * vectors[:, is_kept] * np.sqrt(values[is_kept])
    inverse_root = np.linalg.pinv(root)
    inverse[block] = inverse_root.T @ inverse_root
    return inverse


def _reword(message: str) -> str:
    def rename(flag: str, value: str | None) -> str | None:
        if flag == "estimator" and value:
            return Estimator._classes.get(value)
        return "a subset of" if flag == "subset-size" else None

    return _errors.reword(message, rename)
