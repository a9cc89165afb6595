"""robfolio's estimators inside skfolio, which takes only subclasses of its own base classes.

    from robfolio.covariance import Tempered
    from robfolio.skfolio import Covariance

    prior = EmpiricalPrior(covariance_estimator=Covariance(Tempered()))

The estimator's parameters are searched as `covariance_estimator__estimator__memory`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import get_tags

from ._sources import Floats
from .covariance import Shrinkage

try:
    from skfolio.moments import BaseCovariance, BaseMu
except ModuleNotFoundError as error:
    if error.name != "skfolio":
        raise
    message = "robfolio.skfolio needs skfolio: pip install 'robfolio[skfolio]'"
    raise ModuleNotFoundError(message, name="skfolio") from None

if TYPE_CHECKING:
    from typing_extensions import Self

__all__ = ["Covariance", "Mu"]


def _fit(wrapper: Covariance | Mu, X: ArrayLike) -> Any:
    estimator = Shrinkage() if wrapper.estimator is None else wrapper.estimator
    if isinstance(estimator, type) or not hasattr(estimator, "fit"):
        raise TypeError(f"estimator must be an object like Tempered(), but is {estimator!r}")
    # It gets X as it is, since a forecast follows the dates of a frame.
    fitted = wrapper.estimator_ = clone(estimator).fit(X)
    for name in ("n_features_in_", "feature_names_in_"):
        wrapper.__dict__.pop(name, None)
        if hasattr(fitted, name):
            setattr(wrapper, name, getattr(fitted, name))
    return fitted


def _with_nan_tag(tags: Any, estimator: Any) -> Any:
    tags.input_tags.allow_nan = estimator is not None and get_tags(estimator).input_tags.allow_nan
    return tags


class Covariance(BaseCovariance):  # type: ignore[misc]
    """An estimator of `robfolio.covariance` as skfolio's `covariance_estimator`.

    Parameters
    ----------
    estimator : estimator or None
        What is cloned and fitted. None is `Shrinkage()`.
    nearest, higham, higham_max_iteration
        As in all of skfolio's: whether and how a matrix that is not definite is made so.

    Attributes
    ----------
    covariance_, location_
        The estimate.
    estimator_
        The fitted clone, with its diagnostics.
    """

    estimator_: Any
    covariance_: Floats
    location_: Floats

    def __init__(
        self,
        estimator: Any = None,
        nearest: bool = True,
        higham: bool = False,
        higham_max_iteration: int = 100,
    ) -> None:
        super().__init__(nearest=nearest, higham=higham, higham_max_iteration=higham_max_iteration)
        self.estimator = estimator

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fits returns, a row for each period and a column for each asset. `y` is ignored."""
        fitted = _fit(self, X)
        # skfolio scales these in place.
        self.location_ = fitted.location_.copy()
        self._set_covariance(fitted.covariance_.copy())
        return self

    def __sklearn_tags__(self) -> Any:
        return _with_nan_tag(super().__sklearn_tags__(), self.estimator)


class Mu(BaseMu):  # type: ignore[misc]
    """The location of an estimator of `robfolio.covariance` as skfolio's `mu_estimator`.

    `estimator` and `estimator_` are as in `Covariance`, and the estimate is `mu_`.
    """

    estimator_: Any
    mu_: Floats

    def __init__(self, estimator: Any = None) -> None:
        self.estimator = estimator

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fits returns, a row for each period and a column for each asset. `y` is ignored."""
        self.mu_ = _fit(self, X).location_.copy()
        return self

    def __sklearn_tags__(self) -> Any:
        return _with_nan_tag(super().__sklearn_tags__(), self.estimator)
