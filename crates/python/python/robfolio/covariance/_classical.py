"""The estimators that use every row."""

from ._base import Estimator
from ._settings import Settings, switch


class Sample(Estimator):
    """The sample mean and covariance, with divisor n - 1, or n if `maximum_likelihood`.

    With `assume_centered` the location is zero and the divisor is n.
    """

    _name = "sample"

    def __init__(
        self,
        *,
        store_precision: bool = True,
        assume_centered: bool = False,
        maximum_likelihood: bool = False,
    ) -> None:
        self.store_precision = store_precision
        self.assume_centered = assume_centered
        self.maximum_likelihood = maximum_likelihood

    def _configure(self, settings: Settings) -> None:
        settings.assume_centered = switch("assume_centered", self.assume_centered)
        settings.maximum_likelihood = switch("maximum_likelihood", self.maximum_likelihood)


class Shrinkage(Estimator):
    """The sample variances, with the correlations shrunk towards zero by `shrinkage_`."""

    _name = "shrinkage"
    shrinkage_: float


class LedoitWolf(Estimator):
    """The covariance shrunk towards a multiple of the identity, with scikit-learn's numbers."""

    _name = "ledoit-wolf"
    shrinkage_: float

    def __init__(self, *, store_precision: bool = True, assume_centered: bool = False) -> None:
        self.store_precision = store_precision
        self.assume_centered = assume_centered

    def _configure(self, settings: Settings) -> None:
        settings.assume_centered = switch("assume_centered", self.assume_centered)


class Nonlinear(Estimator):
    """Quadratic-inverse shrinkage: each eigenvalue is shrunk by its own amount."""

    _name = "nonlinear"
