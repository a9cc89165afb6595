"""The commands as functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import pandas as pd

from . import _cluster, _robfolio, results
from ._errors import exception, reword, warn
from ._options import STUDIES, documented
from ._request import request
from ._result import Result
from ._sources import Data

if TYPE_CHECKING:
    from distributed import Client

    from ._types import Strategies

_Result = TypeVar("_Result", bound=Result)


def _run(
    kind: type[_Result],
    command: str,
    data: Data | None,
    options: Mapping[str, Any],
    client: Client | None = None,
    strategies: Strategies | None = None,
) -> _Result:
    call, origins = request(command, data, options, strategies)
    try:
        outcome = call.job().run() if client is None else _cluster.run(client, call)
    except _robfolio.Failure as failure:
        raise exception(failure) from None
    warn(map(reword, outcome.warnings()))
    return kind(outcome, origins)


@documented("inspect")
def read(data: Data | None = None, **options: Any) -> pd.DataFrame:
    """The clean wide table of files, folders or frames: a column for each asset, sorted by date.

    Prices are carried over gaps within an asset's life, and are NaN outside it.
    """
    table: pd.DataFrame = _run(Result, "inspect", data, options).values
    return table


@documented("estimate")
def estimate(data: Data | None = None, **options: Any) -> results.EstimateResult:
    """The `location` and `scatter` of the returns, with `distances` and `outliers`.

    `data` is prices, unless `input="returns"`. The default estimator is "mcd".
    """
    return _run(results.EstimateResult, "estimate", data, options)


@documented("optimize")
def optimize(data: Data | None = None, **options: Any) -> results.OptimizeResult:
    """One portfolio: `weights`, `expected_return`, `volatility` and `risk_contributions`.

    `data` is prices, unless `input="returns"`. The default is minimum variance under shrinkage,
    fully invested and long only. Limits and figures are fractions per period of the data;
    a return, a rate or a volatility may also be given like "4%/yr". With a `covariance`, no
    data is needed. With `capital`, the result has the orders in `trades`.
    """
    return _run(results.OptimizeResult, "optimize", data, options)


@documented("frontier")
def frontier(data: Data | None = None, **options: Any) -> results.FrontierResult:
    """The efficient frontier under each estimator: `points`, and the `weights` of each.

    `data` is prices, unless `input="returns"`.
    """
    return _run(results.FrontierResult, "frontier", data, options)


@documented("realized")
def realized(data: Data | None = None, **options: Any) -> results.RealizedResult:
    """From intraday prices, each day's `covariance`, its `overnight` returns and its `jumps`."""
    return _run(results.RealizedResult, "realized", data, options)


@documented("backtest")
def backtest(
    data: Data | None = None,
    *,
    strategies: Strategies | None = None,
    client: Client | None = None,
    **options: Any,
) -> results.BacktestResult:
    """Every pair of an estimator and a method out of sample, and then equal weights.

    `data` is prices, unless `input="returns"`. The result has the `strategies`' figures, and
    their `returns`, `net_returns`, `growth`, `weights` and `failures`. The `comparison` names the
    winner, and `compared` has the figures that it rests on.

    `strategies` are your own, by name: each a function from the window's frame of returns to
    weights (a Series, a dict or an array). It is called once for each rebalancing, oldest first.
    With a `dask.distributed.Client`, the strategies run on that cluster, with the same result.
    """
    return _run(results.BacktestResult, "backtest", data, options, client, strategies)


@documented("score")
def score(
    data: Data | None = None, *, client: Client | None = None, **options: Any
) -> results.ScoreResult:
    """How well each estimator forecasts the covariance of the periods after its window.

    `data` is prices, unless `input="returns"`. The result has the `estimators`' figures, the
    `best` of them, each one's `difference` from that, and the `log_likelihoods` of each period.
    With a `dask.distributed.Client`, the estimators run on that cluster, with the same result.
    """
    return _run(results.ScoreResult, "score", data, options, client)


@documented("risk")
def risk(data: Data | None = None, **options: Any) -> results.RiskResult:
    """How risky the `holdings` are: `volatility`, `value_at_risk`, `conditional_value_at_risk`.

    `data` is prices, unless `input="returns"`. The result also has the `risk_contributions`, the
    `worst_periods` for these weights, and the `track_record` of this value at risk.
    """
    return _run(results.RiskResult, "risk", data, options)


@documented("simulate")
def simulate(**options: Any) -> results.SimulateResult:
    """Seeded synthetic prices in `values`, and the true parameters in `truth`."""
    return _run(results.SimulateResult, "simulate", None, options)


@documented(*(f"study {name}" for name in STUDIES))
def study(
    name: Literal["random-portfolios", "exceedance", "utility", "contamination"],
    data: Data | None = None,
    *,
    client: Client | None = None,
    **options: Any,
) -> results.StudyResult:
    """A Monte Carlo study: `results`, or for "random-portfolios" the ranked `estimators`.

    With a `dask.distributed.Client`, ranges of its replications run on that cluster, and the
    result is the same. Each study takes the options of `robfolio study NAME`.
    """
    if not isinstance(name, str) or name not in STUDIES:
        raise ValueError(f"first give the study's name: {', '.join(STUDIES)}")
    return _run(results.StudyResult, f"study {name}", data, options, client)
