"""What all the estimators share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import validate_data

from .. import _errors, _robfolio
from .._sources import Floats, aligned
from ._settings import Settings, switch

if TYPE_CHECKING:
    from typing_extensions import Self


class Estimator(EmpiricalCovariance):  # type: ignore[misc]
    """`score`, `mahalanobis`, `error_norm` and `get_precision` are scikit-learn's own."""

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

    def _configure(self, settings: Settings, rows: int, columns: int) -> None:
        """Checks the estimator's own parameters, and enters them."""

    def _date(self, settings: Settings, X: Any) -> None:
        """Enters the rows' dates, if the estimator goes by them."""

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fits returns, a row for each period and a column for each asset. `y` is ignored."""
        values, names = self._validated(X)
        settings = Settings(switch("store_precision", self.store_precision))
        self._configure(settings, *values.shape)
        self._date(settings, X)
        try:
            attributes, warnings = _robfolio.fit(self._name, settings, names, values)
        except _robfolio.Failure as failure:
            if not np.isfinite(values).all():
                validate_data(self, X)
            raise _errors.exception(failure, _reword) from None
        self.__dict__.update(attributes)
        if warnings:
            _errors.warn(map(_reword, warnings))
        # A singular covariance gets the pseudo-inverse, as in scikit-learn.
        if self.store_precision and self.precision_ is None:
            self.precision_ = np.linalg.pinv(self.covariance_, hermitian=True).astype(np.float64)
        if attributes.get("dist_", ()) is None:
            centred = values - self.location_
            self.dist_: Floats = np.sum(centred @ self.get_precision() * centred, axis=1)
        return self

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
        values = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        names = list(getattr(self, "feature_names_in_", ()))
        return aligned(values), names if len(set(names)) == values.shape[1] else None


def _reword(message: str) -> str:
    def rename(flag: str, value: str | None) -> str | None:
        if flag == "estimator" and value:
            return Estimator._classes.get(value)
        return "a subset of" if flag == "subset-size" else None

    return _errors.reword(message, rename)
