"""The functions with their typed keywords. Written by crates/python/generate.py; do not edit."""

from collections.abc import Hashable, Iterable
from typing import Literal, TypeAlias

import pandas as pd
from distributed import Client
from numpy.typing import ArrayLike

from . import _types as t
from . import results
from ._sources import Data
from ._types import Strategies

_Algorithm: TypeAlias = Literal[
    "cholesky",
    "power",
    "qr",
]
_BarStamp: TypeAlias = Literal[
    "start",
    "end",
]
_Consistency: TypeAlias = Literal[
    "quantile",
    "median",
]
_Criterion: TypeAlias = Literal[
    "volatility",
    "sharpe",
    "drawdown",
    "return",
]
_DecimalMark: TypeAlias = Literal[
    "point",
    "comma",
]
_Example: TypeAlias = Literal[
    "fx",
    "fx-long",
]
_Frequency: TypeAlias = Literal[
    "daily",
    "weekly",
    "monthly",
]
_Input: TypeAlias = Literal[
    "prices",
    "returns",
    "percent",
]
_Linkage: TypeAlias = Literal[
    "single",
    "complete",
    "average",
    "ward",
]
_MarketKind: TypeAlias = Literal[
    "gaussian",
    "student-t",
    "factor",
    "contaminated",
    "jump-diffusion",
]
_MeanKind: TypeAlias = Literal[
    "sample",
    "shrunk",
    "equilibrium",
]
_Measure: TypeAlias = Literal[
    "rcov",
    "bipower",
    "rowcov-mcd",
    "rowcov-pcs",
]
_MethodName: TypeAlias = Literal[
    "equal",
    "erc",
    "min-variance",
    "max-return",
    "utility",
    "max-sharpe",
    "min-cvar",
    "resampled",
    "chance",
    "calibrated",
    "robust",
    "historical-var",
    "predictable",
    "eigen",
    "hrp",
    "inverse-volatility",
    "max-diversification",
    "min-tracking",
    "benchmark",
]
_OutlierShape: TypeAlias = Literal[
    "shifted",
    "point-mass",
    "cell-wise",
]
_Rejection: TypeAlias = Literal[
    "hard",
    "soft",
]
_Resampling: TypeAlias = Literal[
    "bootstrap",
    "normal",
    "block",
]
_Uncertainty: TypeAlias = Literal[
    "ellipsoid",
    "box",
    "bayes",
]

def backtest(
    data: Data | None = None,
    *,
    strategies: Strategies | None = None,
    client: Client | None = None,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimators | None = None,
    method: _MethodName | Iterable[_MethodName] | None = None,
    window: t.Integer | None = None,
    min_history: t.Integer | None = None,
    every: t.Integer | Literal["week", "month", "quarter", "year"] | None = None,
    delay: t.Integer | None = None,
    cost: t.Number | t.ByAsset | None = None,
    cash_rate: t.Amount | None = None,
    borrow_fee: t.Amount | None = None,
    weights: t.Table | None = None,
    rank_by: _Criterion | None = None,
    baseline: str | None = None,
    warm_start: bool | None = None,
    guard_var: t.Number | None = None,
    guard_risk: t.Amount | None = None,
    target_risk: t.Amount | None = None,
    max_leverage: t.Number | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    decay: t.Number | Literal["fit"] | None = None,
    max_risk: t.Amount | Iterable[t.Amount] | None = None,
    max_var: t.Number | Iterable[t.Number] | None = None,
    var_level: t.Number | None = None,
    risk_aversion: t.Number | Iterable[t.Number] | None = None,
    min_return: t.Amount | None = None,
    risk_free: t.Amount | None = None,
    resamples: t.Integer | None = None,
    resampling: _Resampling | None = None,
    resample_file: Iterable[Iterable[t.Integer]] | t.Table | None = None,
    discard: t.Number | None = None,
    breach: t.Number | None = None,
    uncertainty: _Uncertainty | None = None,
    mean_confidence: t.Number | None = None,
    scatter_confidence: t.Number | None = None,
    exact: bool | None = None,
    time_limit: t.Number | None = None,
    factors: Data | None = None,
    factor_input: _Input | None = None,
    lag: t.Integer | None = None,
    algorithm: _Algorithm | None = None,
    linkage: _Linkage | None = None,
    eigen_rank: t.Integer | None = None,
    allow_short: bool | None = None,
    min_weight: t.Number | t.ByAsset | None = None,
    max_weight: t.Number | t.ByAsset | None = None,
    group: t.Groups | None = None,
    max_turnover: t.Number | None = None,
    holdings: t.Table | None = None,
    asset_table: t.Table | None = None,
    limit: str | Iterable[str] | None = None,
    budget: t.Amount | tuple[t.Number, t.Number] | None = None,
    max_gross: t.Number | None = None,
    max_assets: t.Integer | None = None,
    min_position: t.Number | None = None,
    max_tracking_error: t.Amount | None = None,
    benchmark_prices: Data | None = None,
    cost_aware: bool | None = None,
    horizon: t.Integer | None = None,
    mean: _MeanKind | t.ByAsset | None = None,
    view: str | Iterable[str] | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.BacktestResult:
    """Every pair of an estimator and a method out of sample, and then equal weights.

    `data` is prices, unless `input="returns"`. The result has the `strategies`' figures, and
    their `returns`, `net_returns`, `growth`, `weights` and `failures`. The `comparison` names the
    winner, and `compared` has the figures that it rests on.

    `strategies` are your own, by name: each a function from the window's frame of returns to
    weights (a Series, a dict or an array). It is called once for each rebalancing, oldest first.
    With a `dask.distributed.Client`, the strategies run on that cluster, with the same result.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: A list of sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim,
        pcs, ogk, mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-mcd, rowcov-pcs. To
        forecast risk, try tempered first. NAME:key=value sets an option of one alone [default:
        shrinkage; sample to resample]. Also a scikit-learn or skfolio estimator, or a dict of them
        by name
    method: A list of equal, erc, min-variance, max-return, utility, max-sharpe, min-cvar,
        resampled, chance, calibrated, robust, historical-var, predictable, eigen, hrp, inverse-
        volatility, max-diversification, min-tracking, benchmark [default: min-variance]
    window: Periods behind each estimate [default: 250]
    min_history: Returns that a young asset needs, with estimators that accept gaps
    every: Periods between rebalancings, or week, month, quarter or year [default: 21]
    delay: Periods from a window's end to its trade [default: 0]
    cost: Cost per unit traded; 0.002 is 0.2% [default: 0]. Also a Series, a dict or an array, by
        asset
    cash_rate: Paid on cash and charged on borrowed cash, such as 3%/yr [default: 0]
    borrow_fee: Charged on short positions, such as 0.5%/yr [default: 0]
    weights: Your own dated weights, as one more strategy. Also a frame with a row for each date
    rank_by: The verdict's criterion: volatility, sharpe, drawdown or return [default: volatility;
        with a guard sharpe]
    baseline: Also give the excess returns over this strategy
    warm_start: Start MCD from the previous window's best subsets
    guard_var: A period's loss passes L in var_level of the periods
    guard_risk: A holding period's volatility passes V in breach of them
    target_risk: The volatility is V on average, such as 10%/yr
    max_leverage: The most that these may scale by, or inf [default: 1]
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    decay: ewma, realized measures: the decay [default: 0.05]
    max_risk: The most volatility: 0.01 a period, or 15%/yr
    max_var: The most value at risk, as a positive loss
    var_level: The tail of VaR and CVaR [default: 0.05]
    risk_aversion: utility, chance: the price of variance
    min_return: min-variance: the least expected return, such as 5%/yr
    risk_free: For Sharpe ratios and a budget's cash: 4%/yr [default: 0]
    resamples: Resamples; calibrated takes 10/breach unless given [default: 100]
    resampling: bootstrap, normal or block [default: bootstrap]
    resample_file: The row indices of each resample: an array, lists, or a file
    discard: chance: the share of resamples to drop [default: 0.05]
    breach: calibrated: the chance of breaking the cap [default: 0.05]
    uncertainty: robust: ellipsoid, box or bayes [default: ellipsoid]
    mean_confidence: robust: of the means; 0 is off [default: 0.95]
    scatter_confidence: robust: of the covariances [default: 0.95]
    exact: historical-var: solve the integer program
    time_limit: The time for that [default: 60]
    factors: predictable: the factors [default: the assets]
    factor_input: What their numbers are [default: as input] (prices, returns, percent)
    lag: predictable: periods that the factors lead by [default: 1]
    algorithm: predictable, eigen: cholesky, power or qr
    linkage: hrp: single, complete, average or ward [default: single]
    eigen_rank: eigen: which eigenvalue, 0 the smallest [default: 0]
    allow_short: Allow negative weights
    min_weight: The least weight of each asset. Also a Series, a dict or an array, by asset
    max_weight: The greatest weight of each asset. Also a Series, a dict or an array, by asset
    group: Limits on summed weights: {name: (assets, least, most)}, with None for no limit
    max_turnover: The most to trade, as a sum of weight changes
    holdings: What is held: a Series or dict of weights by asset, a Series named like shares or
        market_value, a frame, or a file
    asset_table: A row per asset, with its bounds, benchmark, labels and more. Also a frame, or a
        dict of columns
    limit: Such as 'each sector <= 0.3', or a list of them
    budget: The sum of the weights, or (least, most); the rest is cash [default: 1]
    max_gross: The most that long and short weights may add up to
    max_assets: The most assets to hold
    min_position: The least weight of an asset that is held
    max_tracking_error: The most volatility against the benchmark
    benchmark_prices: The benchmark's prices, in place of its weights
    cost_aware: The objective pays for its trades
    horizon: Periods that costs are spread over [default: 1, or those held]
    mean: Expected returns: sample, shrunk or equilibrium [default: sample]. Also a Series, a dict
        or an array, by asset
    view: Such as 'A - B = 0.002 @ 0.5', or a list of them
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def estimate(
    data: Data | None = None,
    *,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimator | None = None,
    window: t.Integer | None = None,
    min_history: t.Integer | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.EstimateResult:
    """The `location` and `scatter` of the returns, with `distances` and `outliers`.

    `data` is prices, unless `input="returns"`. The default estimator is "mcd".

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim, pcs, ogk,
        mrcd, cell-mcd, tempered, iewma. To forecast risk, try tempered first. NAME:key=value sets
        an option of one alone [default: mcd] (sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-
        mcd, mve, mve-trim, pcs, ogk, mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-
        mcd, rowcov-pcs). Also a scikit-learn or skfolio estimator, or a dict of them by name
    window: Use only the last N rows [default: all]
    min_history: Returns that a young asset needs, with estimators that accept gaps
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def frontier(
    data: Data | None = None,
    *,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimators | None = None,
    method: _MethodName | Iterable[_MethodName] | None = None,
    points: t.Integer | None = None,
    window: t.Integer | None = None,
    min_history: t.Integer | None = None,
    cost: t.Number | t.ByAsset | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    decay: t.Number | Literal["fit"] | None = None,
    risk_aversion: t.Number | Iterable[t.Number] | None = None,
    risk_free: t.Amount | None = None,
    resamples: t.Integer | None = None,
    resampling: _Resampling | None = None,
    resample_file: Iterable[Iterable[t.Integer]] | t.Table | None = None,
    allow_short: bool | None = None,
    min_weight: t.Number | t.ByAsset | None = None,
    max_weight: t.Number | t.ByAsset | None = None,
    group: t.Groups | None = None,
    max_turnover: t.Number | None = None,
    holdings: t.Table | None = None,
    asset_table: t.Table | None = None,
    limit: str | Iterable[str] | None = None,
    budget: t.Amount | tuple[t.Number, t.Number] | None = None,
    max_gross: t.Number | None = None,
    max_assets: t.Integer | None = None,
    min_position: t.Number | None = None,
    max_tracking_error: t.Amount | None = None,
    benchmark_prices: Data | None = None,
    cost_aware: bool | None = None,
    horizon: t.Integer | None = None,
    covariance: t.Table | ArrayLike | None = None,
    mean: _MeanKind | t.ByAsset | None = None,
    view: str | Iterable[str] | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.FrontierResult:
    """The efficient frontier under each estimator: `points`, and the `weights` of each.

    `data` is prices, unless `input="returns"`.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: A list of sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim,
        pcs, ogk, mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-mcd, rowcov-pcs. To
        forecast risk, try tempered first. NAME:key=value sets an option of one alone [default:
        shrinkage; sample to resample]. Also a scikit-learn or skfolio estimator, or a dict of them
        by name
    method: min-variance (default) or resampled (equal, erc, min-variance, max-return, utility, max-
        sharpe, min-cvar, resampled, chance, calibrated, robust, historical-var, predictable, eigen,
        hrp, inverse-volatility, max-diversification, min-tracking, benchmark)
    points: Portfolios on the frontier [default: 20]
    window: Use only the last N rows [default: all]
    min_history: Returns that a young asset needs, with estimators that accept gaps
    cost: Cost per unit traded; 0.002 is 0.2% [default: 0]. Also a Series, a dict or an array, by
        asset
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    decay: ewma, realized measures: the decay [default: 0.05]
    risk_aversion: utility, chance: the price of variance
    risk_free: For Sharpe ratios and a budget's cash: 4%/yr [default: 0]
    resamples: Resamples; calibrated takes 10/breach unless given [default: 100]
    resampling: bootstrap, normal or block [default: bootstrap]
    resample_file: The row indices of each resample: an array, lists, or a file
    allow_short: Allow negative weights
    min_weight: The least weight of each asset. Also a Series, a dict or an array, by asset
    max_weight: The greatest weight of each asset. Also a Series, a dict or an array, by asset
    group: Limits on summed weights: {name: (assets, least, most)}, with None for no limit
    max_turnover: The most to trade, as a sum of weight changes
    holdings: What is held: a Series or dict of weights by asset, a Series named like shares or
        market_value, a frame, or a file
    asset_table: A row per asset, with its bounds, benchmark, labels and more. Also a frame, or a
        dict of columns
    limit: Such as 'each sector <= 0.3', or a list of them
    budget: The sum of the weights, or (least, most); the rest is cash [default: 1]
    max_gross: The most that long and short weights may add up to
    max_assets: The most assets to hold
    min_position: The least weight of an asset that is held
    max_tracking_error: The most volatility against the benchmark
    benchmark_prices: The benchmark's prices, in place of its weights
    cost_aware: The objective pays for its trades
    horizon: Periods that costs are spread over [default: 1, or those held]
    covariance: A labelled matrix, in place of an estimator. Also a frame or an array
    mean: Expected returns: sample, shrunk or equilibrium [default: sample]. Also a Series, a dict
        or an array, by asset
    view: Such as 'A - B = 0.002 @ 0.5', or a list of them
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def optimize(
    data: Data | None = None,
    *,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimator | None = None,
    method: _MethodName | None = None,
    window: t.Integer | None = None,
    min_history: t.Integer | None = None,
    every: t.Integer | Literal["week", "month", "quarter", "year"] | None = None,
    delay: t.Integer | None = None,
    cost: t.Number | t.ByAsset | None = None,
    cash_rate: t.Amount | None = None,
    borrow_fee: t.Amount | None = None,
    guard_var: t.Number | None = None,
    guard_risk: t.Amount | None = None,
    target_risk: t.Amount | None = None,
    max_leverage: t.Number | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    decay: t.Number | Literal["fit"] | None = None,
    max_risk: t.Amount | None = None,
    max_var: t.Number | None = None,
    var_level: t.Number | None = None,
    risk_aversion: t.Number | None = None,
    min_return: t.Amount | None = None,
    risk_free: t.Amount | None = None,
    resamples: t.Integer | None = None,
    resampling: _Resampling | None = None,
    resample_file: Iterable[Iterable[t.Integer]] | t.Table | None = None,
    discard: t.Number | None = None,
    breach: t.Number | None = None,
    uncertainty: _Uncertainty | None = None,
    mean_confidence: t.Number | None = None,
    scatter_confidence: t.Number | None = None,
    exact: bool | None = None,
    time_limit: t.Number | None = None,
    factors: Data | None = None,
    factor_input: _Input | None = None,
    lag: t.Integer | None = None,
    algorithm: _Algorithm | None = None,
    linkage: _Linkage | None = None,
    eigen_rank: t.Integer | None = None,
    allow_short: bool | None = None,
    min_weight: t.Number | t.ByAsset | None = None,
    max_weight: t.Number | t.ByAsset | None = None,
    group: t.Groups | None = None,
    max_turnover: t.Number | None = None,
    holdings: t.Table | None = None,
    asset_table: t.Table | None = None,
    limit: str | Iterable[str] | None = None,
    budget: t.Amount | tuple[t.Number, t.Number] | None = None,
    max_gross: t.Number | None = None,
    max_assets: t.Integer | None = None,
    min_position: t.Number | None = None,
    max_tracking_error: t.Amount | None = None,
    benchmark_prices: Data | None = None,
    cost_aware: bool | None = None,
    horizon: t.Integer | None = None,
    covariance: t.Table | ArrayLike | None = None,
    mean: _MeanKind | t.ByAsset | None = None,
    view: str | Iterable[str] | None = None,
    capital: t.Number | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.OptimizeResult:
    """One portfolio: `weights`, `expected_return`, `volatility` and `risk_contributions`.

    `data` is prices, unless `input="returns"`. The default is minimum variance under shrinkage,
    fully invested and long only. Limits and figures are fractions per period of the data;
    a return, a rate or a volatility may also be given like "4%/yr". With a `covariance`, no
    data is needed. With `capital`, the result has the orders in `trades`.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim, pcs, ogk,
        mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-mcd, rowcov-pcs. To forecast
        risk, try tempered first. NAME:key=value sets an option of one alone [default: shrinkage;
        sample to resample]. Also a scikit-learn or skfolio estimator, or a dict of them by name
    method: equal, erc, min-variance, max-return, utility, max-sharpe, min-cvar, resampled, chance,
        calibrated, robust, historical-var, predictable, eigen, hrp, inverse-volatility, max-
        diversification, min-tracking, benchmark [default: min-variance]
    window: Use only the last N rows [default: all; with a guard 250]
    min_history: Returns that a young asset needs, with estimators that accept gaps
    every: With a guard: periods between its past rebalancings, or month [default: 21]
    delay: Periods from a window's end to its trade [default: 0]
    cost: Cost per unit traded; 0.002 is 0.2% [default: 0]. Also a Series, a dict or an array, by
        asset
    cash_rate: Paid on cash and charged on borrowed cash, such as 3%/yr [default: 0]
    borrow_fee: Charged on short positions, such as 0.5%/yr [default: 0]
    guard_var: A period's loss passes L in var_level of the periods
    guard_risk: A holding period's volatility passes V in breach of them
    target_risk: The volatility is V on average, such as 10%/yr
    max_leverage: The most that these may scale by, or inf [default: 1]
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    decay: ewma, realized measures: the decay [default: 0.05]
    max_risk: The most volatility: 0.01 a period, or 15%/yr
    max_var: The most value at risk, as a positive loss
    var_level: The tail of VaR and CVaR [default: 0.05]
    risk_aversion: utility, chance: the price of variance
    min_return: min-variance: the least expected return, such as 5%/yr
    risk_free: For Sharpe ratios and a budget's cash: 4%/yr [default: 0]
    resamples: Resamples; calibrated takes 10/breach unless given [default: 100]
    resampling: bootstrap, normal or block [default: bootstrap]
    resample_file: The row indices of each resample: an array, lists, or a file
    discard: chance: the share of resamples to drop [default: 0.05]
    breach: calibrated: the chance of breaking the cap [default: 0.05]
    uncertainty: robust: ellipsoid, box or bayes [default: ellipsoid]
    mean_confidence: robust: of the means; 0 is off [default: 0.95]
    scatter_confidence: robust: of the covariances [default: 0.95]
    exact: historical-var: solve the integer program
    time_limit: The time for that [default: 60]
    factors: predictable: the factors [default: the assets]
    factor_input: What their numbers are [default: as input] (prices, returns, percent)
    lag: predictable: periods that the factors lead by [default: 1]
    algorithm: predictable, eigen: cholesky, power or qr
    linkage: hrp: single, complete, average or ward [default: single]
    eigen_rank: eigen: which eigenvalue, 0 the smallest [default: 0]
    allow_short: Allow negative weights
    min_weight: The least weight of each asset. Also a Series, a dict or an array, by asset
    max_weight: The greatest weight of each asset. Also a Series, a dict or an array, by asset
    group: Limits on summed weights: {name: (assets, least, most)}, with None for no limit
    max_turnover: The most to trade, as a sum of weight changes
    holdings: What is held: a Series or dict of weights by asset, a Series named like shares or
        market_value, a frame, or a file
    asset_table: A row per asset, with its bounds, benchmark, labels and more. Also a frame, or a
        dict of columns
    limit: Such as 'each sector <= 0.3', or a list of them
    budget: The sum of the weights, or (least, most); the rest is cash [default: 1]
    max_gross: The most that long and short weights may add up to
    max_assets: The most assets to hold
    min_position: The least weight of an asset that is held
    max_tracking_error: The most volatility against the benchmark
    benchmark_prices: The benchmark's prices, in place of its weights
    cost_aware: The objective pays for its trades
    horizon: Periods that costs are spread over [default: 1, or those held]
    covariance: A labelled matrix, in place of an estimator. Also a frame or an array
    mean: Expected returns: sample, shrunk or equilibrium [default: sample]. Also a Series, a dict
        or an array, by asset
    view: Such as 'A - B = 0.002 @ 0.5', or a list of them
    capital: The money to invest: gives orders in whole lots
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def read(
    data: Data | None = None,
    *,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> pd.DataFrame:
    """The clean wide table of files, folders or frames: a column for each asset, sorted by date.

    Prices are carried over gaps within an asset's life, and are NaN outside it.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def realized(
    data: Data | None = None,
    *,
    example: _Example | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    measure: _Measure | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.RealizedResult:
    """From intraday prices, each day's `covariance`, its `overnight` returns and its `jumps`.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    measure: rcov, bipower, rowcov-mcd or rowcov-pcs [default: rcov]
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def risk(
    data: Data | None = None,
    *,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimator | None = None,
    window: t.Integer | None = None,
    min_history: t.Integer | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    decay: t.Number | Literal["fit"] | None = None,
    var_level: t.Number | None = None,
    holdings: t.Table | None = None,
    asset_table: t.Table | None = None,
    horizon: t.Integer | None = None,
    capital: t.Number | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.RiskResult:
    """How risky the `holdings` are: `volatility`, `value_at_risk`, `conditional_value_at_risk`.

    `data` is prices, unless `input="returns"`. The result also has the `risk_contributions`, the
    `worst_periods` for these weights, and the `track_record` of this value at risk.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim, pcs, ogk,
        mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-mcd, rowcov-pcs. To forecast
        risk, try tempered first. NAME:key=value sets an option of one alone [default: tempered].
        Also a scikit-learn or skfolio estimator, or a dict of them by name
    window: Use only the last N rows [default: all]
    min_history: Returns that a young asset needs, with estimators that accept gaps
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    decay: ewma, realized measures: the decay [default: 0.05]
    var_level: The tail of VaR and CVaR [default: 0.05]
    holdings: What is held: a Series or dict of weights by asset, a Series named like shares or
        market_value, a frame, or a file
    asset_table: A row per asset, with labels to sum risk by. Also a frame, or a dict of columns
    horizon: Periods that a loss is over [default: 1]
    capital: The portfolio's value, for amounts in money
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def score(
    data: Data | None = None,
    *,
    client: Client | None = None,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimators | None = None,
    window: t.Integer | None = None,
    min_history: t.Integer | None = None,
    every: t.Integer | Literal["week", "month", "quarter", "year"] | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    decay: t.Number | Literal["fit"] | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.ScoreResult:
    """How well each estimator forecasts the covariance of the periods after its window.

    `data` is prices, unless `input="returns"`. The result has the `estimators`' figures, the
    `best` of them, each one's `difference` from that, and the `log_likelihoods` of each period.
    With a `dask.distributed.Client`, the estimators run on that cluster, with the same result.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: A list of sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim,
        pcs, ogk, mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-mcd, rowcov-pcs. To
        forecast risk, try tempered first. NAME:key=value sets an option of one alone [default:
        sample,shrinkage,iewma,tempered]. Also a scikit-learn or skfolio estimator, or a dict of
        them by name
    window: Periods behind each estimate [default: 250]
    min_history: Returns that a young asset needs, with estimators that accept gaps
    every: Periods that each forecast is scored on [default: 21]
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    decay: ewma, realized measures: the decay [default: 0.05]
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def simulate(
    *,
    market: _MarketKind | None = None,
    asset_count: t.Integer | None = None,
    periods: t.Integer | None = None,
    degrees: t.Number | None = None,
    factor_count: t.Integer | None = None,
    persistence: t.Number | None = None,
    share: t.Number | None = None,
    shape: _OutlierShape | None = None,
    distance: t.Number | None = None,
    bars: t.Integer | None = None,
    jump_rate: t.Number | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
) -> results.SimulateResult:
    """Seeded synthetic prices in `values`, and the true parameters in `truth`.

    Options, as on the command line; None stands for the default:

    market: gaussian, student-t, factor, contaminated or jump-diffusion [default: gaussian]
    asset_count: The number of assets [default: 5]
    periods: Days [default: 500]
    degrees: Student-t degrees of freedom, above 2 [default: 5 for student-t]
    factor_count: factor: the number of factors [default: 3]
    persistence: factor: their autocorrelation [default: 0]
    share: contaminated: the outliers' share [default: 0.1]
    shape: contaminated: shifted, point-mass or cell-wise [default: shifted]
    distance: contaminated: their distance [default: 10]
    bars: jump-diffusion: bars a day [default: 32]
    jump_rate: jump-diffusion: jumps a day [default: 0.2]
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    """

def study(
    name: Literal["random-portfolios", "exceedance", "utility", "contamination"],
    data: Data | None = None,
    *,
    client: Client | None = None,
    example: _Example | None = None,
    input: _Input | None = None,
    assets: str | Iterable[Hashable] | None = None,
    from_: t.Date | None = None,
    to: t.Date | None = None,
    frequency: _Frequency | None = None,
    log_returns: bool | None = None,
    periods_per_year: t.Number | None = None,
    date_format: str | None = None,
    columns: str | Iterable[str] | None = None,
    sheet: str | int | None = None,
    decimal: _DecimalMark | None = None,
    estimator: t.Estimators | None = None,
    method: _MethodName | Iterable[_MethodName] | None = None,
    window: t.Integer | None = None,
    every: t.Integer | Literal["week", "month", "quarter", "year"] | None = None,
    cost: t.Number | None = None,
    warm_start: bool | None = None,
    size: t.Integer | None = None,
    portfolios: t.Integer | None = None,
    coverage: t.Number | None = None,
    subset_size: t.Integer | None = None,
    starts: t.Integer | None = None,
    consistency: _Consistency | None = None,
    maximum_likelihood: bool | None = None,
    memory: t.Number | None = None,
    decay: t.Number | Literal["fit"] | None = None,
    max_risk: t.Amount | Iterable[t.Amount] | None = None,
    max_var: t.Number | Iterable[t.Number] | None = None,
    var_level: t.Number | None = None,
    risk_aversion: t.Number | Iterable[t.Number] | None = None,
    min_return: t.Amount | None = None,
    risk_free: t.Amount | None = None,
    resamples: t.Integer | None = None,
    resampling: _Resampling | None = None,
    resample_file: Iterable[Iterable[t.Integer]] | t.Table | None = None,
    discard: t.Number | None = None,
    breach: t.Number | None = None,
    uncertainty: _Uncertainty | None = None,
    mean_confidence: t.Number | None = None,
    scatter_confidence: t.Number | None = None,
    exact: bool | None = None,
    time_limit: t.Number | None = None,
    factors: Data | None = None,
    factor_input: _Input | None = None,
    lag: t.Integer | None = None,
    algorithm: _Algorithm | None = None,
    linkage: _Linkage | None = None,
    eigen_rank: t.Integer | None = None,
    allow_short: bool | None = None,
    min_weight: t.Number | None = None,
    max_weight: t.Number | None = None,
    group: t.Groups | None = None,
    max_turnover: t.Number | None = None,
    interval: t.Duration | None = None,
    session: str | None = None,
    timezone: str | None = None,
    bar_stamp: _BarStamp | None = None,
    rejection: _Rejection | None = None,
    beta: t.Number | None = None,
    local_window: t.Number | None = None,
    deseasonalize: bool | None = None,
    seed: t.Integer | None = None,
    threads: t.Integer | None = None,
    samples: t.Integer | None = None,
    sample_size: t.Integer | None = None,
    shares: t.Number | Iterable[t.Number] | None = None,
    shapes: _OutlierShape | Iterable[_OutlierShape] | None = None,
    distances: t.Number | Iterable[t.Number] | None = None,
    asset_count: t.Integer | None = None,
    degrees: t.Number | None = None,
) -> results.StudyResult:
    """A Monte Carlo study: `results`, or for "random-portfolios" the ranked `estimators`.

    With a `dask.distributed.Client`, ranges of its replications run on that cluster, and the
    result is the same. Each study takes the options of `robfolio study NAME`.

    Options, as on the command line; None stands for the default:

    example: Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)
    input: prices, returns or percent [default: prices]
    assets: Only these assets, in this order
    from_: The first date to use
    to: The last date to use
    frequency: daily, weekly or monthly: the last price of each
    log_returns: Log returns in place of simple ones
    periods_per_year: Rows in a year [default: from the dates]
    date_format: dmy, mdy, ymd or a pattern such as %d/%m/%Y
    columns: What each column holds: date:%y%m%d,time,price,-,-
    sheet: The sheet of a workbook, by name or number
    decimal: The decimal mark: point or comma
    estimator: A list of sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve, mve-trim,
        pcs, ogk, mrcd, cell-mcd, tempered, iewma. NAME:key=value sets an option of one alone
        [default: sample,mcd,pcs,ogk] (sample, shrinkage, ledoit-wolf, nonlinear, mcd, det-mcd, mve,
        mve-trim, pcs, ogk, mrcd, cell-mcd, tempered, iewma, ewma, rcov, bipower, rowcov-mcd,
        rowcov-pcs). Also a scikit-learn or skfolio estimator, or a dict of them by name
    method: A list of equal, erc, min-variance, max-return, utility, max-sharpe, min-cvar,
        resampled, chance, calibrated, robust, historical-var, predictable, eigen, hrp, inverse-
        volatility, max-diversification, min-tracking, benchmark [default: utility,chance]
    window: Periods behind each estimate [default: 250]
    every: Periods between rebalancings, or week, month, quarter or year [default: 21]
    cost: Cost per unit traded; 0.002 is 0.2% [default: 0]
    warm_start: Start MCD from the previous window's best subsets
    size: Assets in a random portfolio [default: 5]
    portfolios: Random portfolios [default: 102]
    coverage: Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]
    subset_size: The rows covered, as a number
    starts: Random starts of mcd, mve and pcs [default: 500; pcs: as needed]
    consistency: Scale the raw fit by quantile or median [default: quantile]
    maximum_likelihood: sample: divide by n, not n - 1
    memory: tempered, iewma: multiplies their half-lives [default: 1]
    decay: ewma, realized measures: the decay [default: 0.05]
    max_risk: The most volatility: 0.01 a period, or 15%/yr
    max_var: The most value at risk, as a positive loss
    var_level: The tail of VaR and CVaR [default: 0.05]
    risk_aversion: A list of risk aversions [default: 1,10,100]
    min_return: min-variance: the least expected return, such as 5%/yr
    risk_free: For Sharpe ratios and a budget's cash: 4%/yr [default: 0]
    resamples: Resamples; calibrated takes 10/breach unless given [default: 100]
    resampling: bootstrap, normal or block [default: bootstrap]
    resample_file: The row indices of each resample: an array, lists, or a file
    discard: chance: the share of resamples to drop [default: 0.05]
    breach: calibrated: the chance of breaking the cap [default: 0.05]
    uncertainty: robust: ellipsoid, box or bayes [default: ellipsoid]
    mean_confidence: robust: of the means; 0 is off [default: 0.95]
    scatter_confidence: robust: of the covariances [default: 0.95]
    exact: historical-var: solve the integer program
    time_limit: The time for that [default: 60]
    factors: predictable: the factors [default: the assets]
    factor_input: What their numbers are [default: as input] (prices, returns, percent)
    lag: predictable: periods that the factors lead by [default: 1]
    algorithm: predictable, eigen: cholesky, power or qr
    linkage: hrp: single, complete, average or ward [default: single]
    eigen_rank: eigen: which eigenvalue, 0 the smallest [default: 0]
    allow_short: Allow negative weights
    min_weight: The least weight of each asset
    max_weight: The greatest weight of each asset
    group: Limits on summed weights: {name: (assets, least, most)}, with None for no limit
    max_turnover: The most to trade, as a sum of weight changes
    interval: The grid's step, such as 15m [default: the bars'; trades: 5m]
    session: The trading hours, such as 09:00-17:00
    timezone: Convert from UTC to a zone such as America/New_York
    bar_stamp: start or end: what a bar's time marks [default: guess]
    rejection: ROWCov: hard or soft [default: hard]
    beta: ROWCov: the share of normal returns rejected [default: 0.001]
    local_window: ROWCov: the span of a robust fit [default: 1]
    deseasonalize: ROWCov: allow for the time of day
    seed: The seed of all that is random [default: 0]
    threads: Threads; results do not depend on it [default: all]
    samples: Samples [default: 100]
    sample_size: Rows in a sample [default: 200]
    shares: Shares of outliers [default: 0,0.05,0.1,0.2]
    shapes: The outliers' shapes [default: shifted,point-mass,cell-wise]
    distances: The outliers' distances [default: 3,10]
    asset_count: The number of assets [default: 5]
    degrees: Student-t degrees of freedom, above 2
    """
