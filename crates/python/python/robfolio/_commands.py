"""The commands as functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from . import _cluster, _robfolio
from ._errors import exception, reword, warn
from ._options import STUDIES, documented
from ._request import request
from ._result import Result
from ._sources import Data

if TYPE_CHECKING:
    from distributed import Client


def _run(
    command: str, data: Data | None, options: Mapping[str, Any], client: Client | None = None
) -> Result:
    call, origins = request(command, data, options)
    try:
        outcome = call.job().run() if client is None else _cluster.run(client, call)
    except _robfolio.Failure as failure:
        raise exception(failure) from None
    warn(map(reword, outcome.warnings()))
    return Result(outcome, origins)


@documented("inspect")
def read(data: Data | None = None, **options: Any) -> pd.DataFrame:
    """The clean wide table of files, folders or frames: a column for each asset, sorted by date.

    Prices are carried over gaps within an asset's life, and are NaN outside it.
    """
    table: pd.DataFrame = _run("inspect", data, options).values
    return table


@documented("estimate")
def estimate(data: Data | None = None, **options: Any) -> Result:
    """The `location` and `scatter` of the returns, with `distances` and `outliers`.

    `data` is prices, unless `input="returns"`. The default estimator is "mcd".
    """
    return _run("estimate", data, options)


@documented("optimize")
def optimize(data: Data | None = None, **options: Any) -> Result:
    """One portfolio: `weights`, `expected_return`, `volatility` and `risk_contributions`.

    `data` is prices, unless `input="returns"`. The default is minimum variance under shrinkage,
    fully invested and long only. Limits and figures are fractions per period of the data;
    a return, a rate or a volatility may also be given like "4%/yr".
    """
    return _run("optimize", data, options)


@documented("frontier")
def frontier(data: Data | None = None, **options: Any) -> Result:
    """The efficient frontier under each estimator: `points`, and the `weights` of each.

    `data` is prices, unless `input="returns"`.
    """
    return _run("frontier", data, options)


@documented("realized")
def realized(data: Data | None = None, **options: Any) -> Result:
    """From intraday prices, each day's `covariance`, its `overnight` returns and its `jumps`."""
    return _run("realized", data, options)


@documented("backtest")
def backtest(data: Data | None = None, **options: Any) -> Result:
    """Every pair of an estimator and a method out of sample, and then equal weights.

    `data` is prices, unless `input="returns"`. The result has the `strategies`' figures, and
    their `returns`, `net_returns`, `growth`, `weights` and `failures`. The `comparison` names the
    winner, and `compared` has the figures that it rests on.
    """
    return _run("backtest", data, options)


@documented("score")
def score(data: Data | None = None, **options: Any) -> Result:
    """How well each estimator forecasts the covariance of the periods after its window.

    `data` is prices, unless `input="returns"`. The result has the `estimators`' figures, the
    `best` of them, each one's `difference` from that, and the `log_likelihoods` of each period.
    """
    return _run("score", data, options)


@documented("simulate")
def simulate(**options: Any) -> Result:
    """Seeded synthetic prices in `values`, and the true parameters in `truth`."""
    return _run("simulate", None, options)


@documented(*(f"study {name}" for name in STUDIES))
def study(
    name: Literal["random-portfolios", "exceedance", "utility", "contamination"],
    data: Data | None = None,
    *,
    client: Client | None = None,
    **options: Any,
) -> Result:
    """A Monte Carlo study: `results`, or for "random-portfolios" the ranked `estimators`.

    With a `dask.distributed.Client`, ranges of its replications run on that cluster, and the
    result is the same. Each study takes the options of `robfolio study NAME`.
    """
    if not isinstance(name, str) or name not in STUDIES:
        raise ValueError(f"first give the study's name: {', '.join(STUDIES)}")
    return _run(f"study {name}", data, options, client)
