"""From each command's JSON to labelled pandas objects. Keys that are not named here pass as is."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from ._labels import Labels

Tree: TypeAlias = dict[str, Any]
if TYPE_CHECKING:
    Index: TypeAlias = pd.Index[Any]

# The columns of tables that may have no row.
_LIMIT = ("name", "value", "min", "max", "binds")
_GUARD_LISTS = {
    "breach_list": ("from", "realised"),
    "exposures": ("exposure", "sized_by", "forecast_volatility", "multiple", "scores", "assumed"),
}


def _table(records: Sequence[Tree], *columns: str, index: Index | None = None) -> pd.DataFrame:
    """A row for each record. `columns` are those of an empty table."""
    frame = pd.DataFrame(records, index=index, columns=None if records else list(columns))
    return frame.astype({name: float for name in frame if records and frame[name].isna().all()})


def _label(tree: Tree, index: Index, *keys: str) -> None:
    """Labels the vectors and square matrices under `keys`."""
    for key in keys:
        if tree[key] is None:
            continue
        values = np.asarray(tree[key], dtype=float)
        if values.ndim == 1:
            tree[key] = pd.Series(values, index, name=key, copy=False)
        else:
            tree[key] = pd.DataFrame(values, index, index, copy=False)


def _take(records: Sequence[Tree], key: str, index: Index, columns: Index) -> pd.DataFrame:
    """Moves a vector from each record into the rows of a frame."""
    rows = [record.pop(key) for record in records]
    values = np.array([np.full(len(columns), np.nan) if row is None else row for row in rows])
    return pd.DataFrame(values.reshape(len(index), len(columns)), index, columns, copy=False)


def _by_asset(records: Sequence[Tree], labels: Labels, *columns: str) -> pd.DataFrame:
    assets = labels.assets([record.pop("asset") for record in records]).rename("asset")
    return _table(records, *columns, index=assets)


def _by_date(records: Sequence[Tree], labels: Labels, *columns: str) -> pd.DataFrame:
    dates = labels.dates([record.pop("date") for record in records]).rename("date")
    return _table(records, *columns, index=dates)


def _cells(records: Sequence[Tree], rows: Index, labels: Labels, *columns: str) -> pd.DataFrame:
    """Single returns, by the labels of their rows."""
    cells = _table(records, "row", "asset", *columns).drop(columns="date", errors="ignore")
    cells["asset"] = labels.assets(cells["asset"].tolist())
    return cells.set_axis(rows[cells["row"].to_numpy(int)])


def _prices(tree: Tree, labels: Labels) -> None:
    tree["index"] = labels.rows(tree["index"], len(tree["values"]), are_returns=False)
    for key in tree.keys() & {"values", "opens"}:
        tree[key] = pd.DataFrame(tree[key], tree["index"], tree["assets"], copy=False)


def _estimate(tree: Tree, labels: Labels) -> None:
    rows = tree["index"] = labels.fitted_rows(tree)
    _label(tree, tree["assets"], "location", "scatter")
    _label(tree, rows, "distances", "classical_distances")
    details = _table(tree["outlier_details"], "row", "distance", "drivers")
    tree["outlier_details"] = details.drop(columns="date", errors="ignore").set_axis(
        rows[tree["outliers"]]
    )
    tree["volume_path"] = _table(tree["volume_path"], "rows", "log_volume")
    if forecast := tree["forecast"]:
        _label(forecast, rows, "row_weights")
        forecast["clipped"] = _cells(forecast["clipped"], rows, labels, "value")
    if (cells := tree["cell_outliers"]) is not None:
        tree["cell_outliers"] = _cells(
            cells, rows, labels, "value", "expected", "residual", "reversed"
        )
    if tree["raw"]:
        _label(tree["raw"], tree["assets"], "location", "scatter")


def _composition(tree: Tree) -> None:
    """What a portfolio holds of each label and score of the asset table."""
    figures = ("weight", "risk_contribution", "benchmark")
    tree["breakdowns"] = _table(tree["breakdowns"], "column", "label", *figures).set_index(
        ["column", "label"]
    )
    tree["exposures"] = _table(tree["exposures"], "column", "value", "benchmark").set_index(
        "column"
    )


def _label_starts(breaches: pd.DataFrame, labels: Labels) -> None:
    breaches["from"] = labels.dates(breaches["from"].tolist())


def _optimize(tree: Tree, labels: Labels) -> None:
    assets = tree["assets"]
    _label(tree, assets, "weights", "risk_contributions")
    tree["left_out"] = labels.assets(tree["left_out"])
    tree["limits"] = _table(tree["limits"], *_LIMIT).set_index("name")
    _composition(tree)
    if tree["trades"] is not None:
        tree["trades"] = _by_asset(tree["trades"], labels)
        tree["sales"] = _by_asset(tree["sales"], labels, "shares", "value", "cost")
    if guard := tree["guard"]:
        _label(guard, assets, "unscaled_weights")
        for key, columns in _GUARD_LISTS.items():
            guard[key] = _by_date(guard[key], labels, *columns)
        _label_starts(guard["breach_list"], labels)
    # Frozen holdings come last, and are in no estimate.
    if tree["location"] is not None:
        _label(tree, assets[: len(tree["location"])], "location")
    if model := tree["factor_model"]:
        factors = model["factors"] = labels.assets(model["factors"])
        assets = assets[: len(model["intercepts"])]
        _label(model, assets, "intercepts", "residual_variances", "covariance")
        model["loadings"] = pd.DataFrame(model["loadings"], factors, assets)


def _frontier(tree: Tree, labels: Labels) -> None:
    points = tree["points"]
    for key in ("weights", "risk_contributions"):
        tree[key] = _take(points, key, pd.RangeIndex(len(points)), tree["assets"])
    limits = [
        {"point": place} | limit
        for place, point in enumerate(points)
        for limit in point.pop("limits")
    ]
    tree["limits"] = _table(limits, "point", *_LIMIT).set_index(["point", "name"])
    tree["points"] = _table(points).drop(columns="assets")


def _days(tree: Tree, labels: Labels, assets: Index) -> None:
    days = tree["days"]
    dates = labels.dates([day.pop("date") for day in days]).rename("date")
    pairs = pd.MultiIndex.from_product([dates, assets], names=["date", "asset"])
    tree["covariance"] = _take(days, "covariance", pairs, assets)
    tree["overnight"] = _take(days, "overnight", dates, assets)
    jumps = [jump for day in days for jump in day["jumps"]]
    times = labels.dates([jump.pop("time") for jump in jumps]).rename("time")
    tree["jump_returns"] = _take(jumps, "returns", times, assets)
    tree["jumps"] = _table(jumps, "distance", "asset", index=times)
    tree["days"] = _table([day | {"jumps": len(day["jumps"])} for day in days], index=dates)


def _realized(tree: Tree, labels: Labels) -> None:
    _days(tree, labels, tree["assets"])
    tree["jumps"]["asset"] = labels.assets(tree["jumps"]["asset"].tolist())


def _gathered(
    owners: Sequence[Tree], key: str, names: Index, labels: Labels
) -> tuple[list[Tree], Index]:
    """Moves each owner's dated records into one list, and leaves their count behind."""
    repeated = names.repeat([len(owner[key]) for owner in owners])
    records = [record for owner in owners for record in owner[key]]
    dates = labels.dates([record.pop("date") for record in records])
    for owner in owners:
        owner[key] = len(owner[key])
    return records, pd.MultiIndex.from_arrays([repeated, dates], names=[names.name, "date"])


def _score(tree: Tree, labels: Labels) -> None:
    estimators = tree["estimators"]
    names = pd.Index([estimator.pop("name") for estimator in estimators], name="estimator")
    tree["index"] = labels.dates(tree["index"] or [f"row {row}" for row in tree["rows"]])
    tree["log_likelihoods"] = _take(estimators, "log_likelihoods", names, tree["index"]).T
    gaps = [estimator.pop("difference") or {} for estimator in estimators]
    tree["difference"] = _table(gaps, index=names)
    failures, index = _gathered(estimators, "failures", names, labels)
    tree["failures"] = _table(failures, "reason", index=index)
    tree["estimators"] = _table(estimators, index=names)


def _by_year(years: Sequence[Tree] | None) -> pd.Series[float]:
    index = pd.Index([year["year"] for year in years or []], dtype=int, name="year")
    return pd.Series([year["return"] for year in years or []], index, dtype=float)


def _guards(tree: Tree, names: Index, labels: Labels) -> None:
    """Moves the strategies' guards into tables: their figures, their breaches, their exposures."""
    guards = [strategy.pop("guard") or {} for strategy in tree["strategies"]]
    for key, columns in _GUARD_LISTS.items():
        owners = [{key: guard.pop(key, [])} for guard in guards]
        records, index = _gathered(owners, key, names, labels)
        tree[key] = _table(records, *columns, index=index)
    _label_starts(tree["breach_list"], labels)
    tree["guard"] = _table(guards, index=names)


def _backtest(tree: Tree, labels: Labels) -> None:
    strategies = tree["strategies"]
    names = pd.Index([strategy.pop("name") for strategy in strategies], name="strategy")
    rows = tree["index"] = labels.rows(
        tree["index"], len(strategies[0]["returns"]), are_returns=True
    )
    for key in ("returns", "net_returns", "growth"):
        tree[key] = _take(strategies, key, names, rows).T

    years = [_by_year(strategy.pop("yearly_returns")) for strategy in strategies]
    tree["yearly_returns"] = pd.concat(years, axis=1, keys=names).sort_index()
    if benchmark := tree["benchmark"]:
        _label(benchmark, rows, "returns")
        benchmark["yearly_returns"] = _by_year(benchmark["yearly_returns"])
    _guards(tree, names, labels)

    trades, index = _gathered(strategies, "rebalancings", names, labels)
    tree["weights"] = _take(trades, "weights", index, tree["assets"])
    tree["rebalancings"] = _table(trades, "turnover", index=index)
    failures, index = _gathered(strategies, "failures", names, labels)
    tree["failures"] = _table(failures, "reason", index=index)
    if (start := tree["comparison"]["from"]) is not None:
        tree["comparison"]["from"] = labels.dates([start])[0]
    # Nested figures get a table of their own, so that `strategies` holds numbers only.
    for key in ("compared", "volatility_above_least", "summary", "excess"):
        tree[key] = _table([strategy.pop(key) or {} for strategy in strategies], index=names)
    judged = [
        {"strategy": name, "measure": one["measure"], "figure": figure} | (summary or {})
        for name, strategy in zip(names, strategies, strict=True)
        for one in strategy.pop("ex_post")
        for figure, summary in one.items()
        if figure != "measure"
    ]
    levels = ["strategy", "measure", "figure"]
    tree["ex_post"] = _table(judged, *levels).set_index(levels)
    tree["strategies"] = _table(strategies, index=names)


def _risk(tree: Tree, labels: Labels) -> None:
    _label(tree, tree["assets"], "weights", "risk_contributions")
    _composition(tree)
    labels = dataclasses.replace(labels, counted=labels.fitted_rows(tree))
    tree["left_out"] = _by_asset(tree["left_out"], labels, "weight", "reason")
    episode = ("return", "amount", "largest_loser")
    for worst in (*tree["worst_periods"], *tree["worst_months"]):
        if worst["largest_loser"] is not None:
            worst["largest_loser"] = labels.assets([worst["largest_loser"]])[0]
    tree["worst_periods"] = _by_date(tree["worst_periods"], labels, *episode)
    months = [worst.pop("date") for worst in tree["worst_months"]]
    tree["worst_months"] = _table(
        tree["worst_months"], *episode, index=pd.PeriodIndex(months, freq="M", name="month")
    )
    record = tree["track_record"]
    record["dates"] = labels.dates(record["dates"])
    _label(record, record["dates"], "value_at_risk", "losses")


def _simulate(tree: Tree, labels: Labels) -> None:
    _prices(tree, labels)
    truth, assets = tree["truth"], tree["assets"]
    truth["assets"] = assets
    _label(truth, assets, "location", "scatter")
    if "days" in truth:
        _days(truth, labels, assets)
        del truth["jumps"]
        return
    truth["loadings"] = pd.DataFrame(truth["loadings"], assets)
    if truth["factor_returns"] is not None:
        truth["factor_returns"] = pd.DataFrame(truth["factor_returns"], tree["index"][1:])


def _portfolios(tree: Tree, labels: Labels) -> None:
    tree["estimators"] = _table(tree["estimators"]).set_index("name")
    tree["portfolios"] = _table(tree["portfolios"]).set_index("index")


def _study(tree: Tree, labels: Labels) -> None:
    tree["results"] = _table(tree["results"])


_COMMANDS: dict[str, Callable[[Tree, Labels], None]] = {
    "inspect": _prices,
    "estimate": _estimate,
    "optimize": _optimize,
    "frontier": _frontier,
    "realized": _realized,
    "backtest": _backtest,
    "score": _score,
    "risk": _risk,
    "simulate": _simulate,
    "study random-portfolios": _portfolios,
}


def labelled(tree: Tree, labels: Labels) -> Tree:
    """The attributes of a result."""
    if "assets" in tree:
        tree["assets"] = labels.assets(tree["assets"])
    _COMMANDS.get(tree["command"], _study)(tree, labels)
    return tree
