"""A class for the result of each function, so that editors know its attributes.

Written by crates/python/generate.py; do not edit.
"""

from __future__ import annotations

from typing import Any

import pandas as pd

from ._result import TypedResult


class BacktestResult(TypedResult):
    """What `robfolio.backtest` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    index: pd.Index[Any]
    periods_per_year: float | None
    baseline: str | None
    benchmark: dict[str, Any] | None
    comparison: dict[str, Any]
    strategies: pd.DataFrame
    returns: pd.DataFrame
    net_returns: pd.DataFrame
    growth: pd.DataFrame
    yearly_returns: pd.DataFrame
    breach_list: pd.DataFrame
    exposures: pd.DataFrame
    guard: pd.DataFrame
    weights: pd.DataFrame
    rebalancings: pd.DataFrame
    failures: pd.DataFrame
    compared: pd.DataFrame
    volatility_above_least: pd.DataFrame
    summary: pd.DataFrame
    excess: pd.DataFrame
    ex_post: pd.DataFrame


class EstimateResult(TypedResult):
    """What `robfolio.estimate` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    estimator: str
    assets: pd.Index[Any]
    observations: int
    index: pd.Index[Any]
    location: pd.Series[float]
    scatter: pd.DataFrame
    distances: pd.Series[float] | None
    classical_distances: pd.Series[float] | None
    cutoff: float
    outliers: list[Any]
    outlier_details: pd.DataFrame
    cell_outliers: pd.DataFrame | None
    shrinkage: float | None
    condition_number: float | None
    breakdown_point: float
    kept: list[Any] | None
    raw: dict[str, Any] | None
    forecast: dict[str, Any] | None
    volume_path: pd.DataFrame


class FrontierResult(TypedResult):
    """What `robfolio.frontier` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    points: pd.DataFrame
    weights: pd.DataFrame
    risk_contributions: pd.DataFrame
    limits: pd.DataFrame


class OptimizeResult(TypedResult):
    """What `robfolio.optimize` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    weights: pd.Series[float]
    expected_return: float | None
    volatility: float
    risk_contributions: pd.Series[float]
    tracking_error: float | None
    gross_exposure: float
    trading_cost: Any
    limits: pd.DataFrame
    estimator: str
    method: str
    observations: int
    location: pd.Series[float] | None
    all_rows: dict[str, Any] | None
    guard: dict[str, Any] | None
    left_out: pd.Index[Any]
    turnover: float | None
    value_at_risk: float | None
    conditional_value_at_risk: float | None
    discarded: list[Any] | None
    guarantee: dict[str, Any] | None
    gap: Any
    worst_return: float | None
    worst_volatility: float | None
    calibration: dict[str, Any] | None
    r_squared: float | None
    out_of_sample_r_squared: float | None
    factor_model: dict[str, Any] | None
    breakdowns: pd.DataFrame
    exposures: pd.DataFrame
    capital: float | None
    cash: float | None
    trades: pd.DataFrame | None
    sales: pd.DataFrame | None


class RealizedResult(TypedResult):
    """What `robfolio.realized` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    measure: str
    interval: str
    assets: pd.Index[Any]
    days: pd.DataFrame
    covariance: pd.DataFrame
    overnight: pd.DataFrame
    jump_returns: pd.DataFrame
    jumps: pd.DataFrame


class RiskResult(TypedResult):
    """What `robfolio.risk` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    weights: pd.Series[float]
    estimator: str
    observations: int
    periods_per_year: float | None
    var_level: float
    horizon: int
    volatility: float
    tracking_error: float | None
    filtered_volatility: float
    value_at_risk: float
    conditional_value_at_risk: float
    scenarios: int
    capital: float | None
    amounts: dict[str, Any] | None
    risk_contributions: pd.Series[float]
    worst_periods: pd.DataFrame
    worst_months: pd.DataFrame
    track_record: dict[str, Any]
    left_out: pd.DataFrame
    breakdowns: pd.DataFrame
    exposures: pd.DataFrame


class ScoreResult(TypedResult):
    """What `robfolio.score` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    index: pd.Index[Any]
    rows: list[Any]
    periods_per_year: float | None
    best: str
    estimators: pd.DataFrame
    log_likelihoods: pd.DataFrame
    difference: pd.DataFrame
    failures: pd.DataFrame


class SimulateResult(TypedResult):
    """What `robfolio.simulate` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    index: pd.Index[Any]
    values: pd.DataFrame
    truth: dict[str, Any]
    opens: pd.DataFrame


class StudyResult(TypedResult):
    """What `robfolio.study` found."""

    command: str
    version: str
    format_version: int
    seed: int
    settings: dict[str, Any]
    warnings: list[Any]
    assets: pd.Index[Any]
    estimators: pd.DataFrame
    friedman: dict[str, Any]
    portfolios: pd.DataFrame
    results: pd.DataFrame
