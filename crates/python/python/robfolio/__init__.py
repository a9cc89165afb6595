"""Robust covariance estimation and portfolio construction.

The functions here are the commands of the `robfolio` program, with its options and its numbers.
`robfolio.covariance` has the estimators as scikit-learn classes, and `robfolio.skfolio` puts them
into skfolio.
"""

from typing import TYPE_CHECKING

from . import results
from ._errors import DataError, InfeasibleError, RobfolioWarning
from ._result import Result
from ._robfolio import __version__

if TYPE_CHECKING:
    # The same functions, with each keyword written out.
    from ._signatures import (
        backtest,
        estimate,
        frontier,
        optimize,
        read,
        realized,
        risk,
        score,
        simulate,
        study,
    )
else:
    from ._commands import (
        backtest,
        estimate,
        frontier,
        optimize,
        read,
        realized,
        risk,
        score,
        simulate,
        study,
    )

__all__ = [
    "DataError",
    "InfeasibleError",
    "Result",
    "RobfolioWarning",
    "__version__",
    "backtest",
    "estimate",
    "frontier",
    "optimize",
    "read",
    "realized",
    "results",
    "risk",
    "score",
    "simulate",
    "study",
]

# Tracebacks and pickles then give the public names, which stay put.
for _public in (DataError, InfeasibleError, Result, RobfolioWarning):
    _public.__module__ = __name__
