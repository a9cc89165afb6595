"""Robust covariance estimation and portfolio construction.

The functions here are the commands of the `robfolio` program, with its options and its numbers.
`robfolio.covariance` has the estimators as scikit-learn classes.
"""

from ._commands import (
    backtest,
    estimate,
    frontier,
    optimize,
    read,
    realized,
    score,
    simulate,
    study,
)
from ._errors import DataError, InfeasibleError, RobfolioWarning
from ._result import Result
from ._robfolio import __version__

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
    "score",
    "simulate",
    "study",
]

# Tracebacks and pickles then give the public names, which stay put.
for _public in (DataError, InfeasibleError, Result, RobfolioWarning):
    _public.__module__ = __name__
