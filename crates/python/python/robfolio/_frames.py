"""From each command's JSON to labelled pandas objects. Keys that are not named here pass as is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from ._labels import Labels

Tree: TypeAlias = dict[str, Any]
if TYPE_CHECKING:
    Index: TypeAlias = pd.Index[Any]


def _table(records: Sequence[Tree], *columns: str, index: Index | None = None) -> pd.DataFrame:
    """A row for each record. `columns` are those of an empty table."""
    frame = pd.DataFrame(records, index=index, columns=None if records else list(columns))
    return frame.astype({name: float for name in frame if records and frame[name].isna().all()})


def _label(tree: Tree, index: Index, *keys: str) -> None:
    """Labels the vectors and square matrices under `keys`."""
    for key in keys:
        if (values := tree[key]) is None:
            continue
        if values.ndim == 1:
            tree[key] = pd.Series(values, index, name=key, copy=False)
        else:
            tree[key] = pd.DataFrame(values, index, index, copy=False)


def _take(records: Sequence[Tree], key: str, index: Index, columns: Index) -> pd.DataFrame:
    """Moves a vector from each record into the rows of a frame."""
    rows = [record.pop(key) for record in records]
    values = np.array([np.full(len(columns), np.nan) if row is None else row for row in rows])
    return pd.DataFrame(values.reshape(len(index), len(columns)), index, columns, copy=False)


def _prices(tree: Tree, labels: Labels) -> None:
    tree["index"] = labels.rows(tree["index"], len(tree["values"]), "read")
    for key in tree.keys() & {"values", "opens"}:
        tree[key] = pd.DataFrame(tree[key], tree["index"], tree["assets"], copy=False)


def _estimate(tree: Tree, labels: Labels) -> None:
    rows = tree["index"] = labels.rows(tree["index"], tree["observations"], "complete")
    _label(tree, tree["assets"], "location", "scatter")
    _label(tree, rows, "distances", "classical_distances")
    details = _table(tree["outlier_details"], "row", "distance", "drivers")
    tree["outlier_details"] = details.drop(columns="date", errors="ignore").set_axis(
        rows[tree["outliers"]]
    )
    tree["volume_path"] = _table(tree["volume_path"], "rows", "log_volume")
    if forecast := tree["forecast"]:
        _label(forecast, rows, "row_weights")
        cells = _table(forecast["clipped"], "row", "asset", "value")
        cells["asset"] = labels.assets(cells["asset"].tolist())
        forecast["clipped"] = cells.drop(columns="date", errors="ignore").set_axis(
            rows[cells["row"].to_numpy(int)]
        )
    if tree["raw"]:
        _label(tree["raw"], tree["assets"], "location", "scatter")


def _optimize(tree: Tree, labels: Labels) -> None:
    assets = tree["assets"]
    _label(tree, assets, "weights", "risk_contributions")
    tree["left_out"] = labels.assets(tree["left_out"])
    if model := tree["factor_model"]:
        factors = model["factors"] = labels.assets(model["factors"])
        # Frozen holdings come last, and are in no regression.
        assets = assets[: len(model["intercepts"])]
        _label(model, assets, "intercepts", "residual_variances", "covariance")
        model["loadings"] = pd.DataFrame(model["loadings"], factors, assets)


def _frontier(tree: Tree, labels: Labels) -> None:
    points = tree["points"]
    for key in ("weights", "risk_contributions"):
        tree[key] = _take(points, key, pd.RangeIndex(len(points)), tree["assets"])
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


def _backtest(tree: Tree, labels: Labels) -> None:
    strategies = tree["strategies"]
    names = pd.Index([strategy.pop("name") for strategy in strategies], name="strategy")
    rows = tree["index"] = labels.rows(tree["index"], len(strategies[0]["returns"]), "last")
    for key in ("returns", "net_returns", "growth"):
        tree[key] = _take(strategies, key, names, rows).T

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
    "simulate": _simulate,
    "study random-portfolios": _portfolios,
}


def labelled(tree: Tree, labels: Labels) -> Tree:
    """The attributes of a result."""
    if "assets" in tree:
        tree["assets"] = labels.assets(tree["assets"])
    _COMMANDS.get(tree["command"], _study)(tree, labels)
    return tree
