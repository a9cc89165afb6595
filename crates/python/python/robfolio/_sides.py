"""What stands in for the files that options name: holdings, a mandate, a covariance and so on."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import _sources
from ._sources import Reading, Source

# The keywords that also take a value for each asset, and their columns in the asset table.
PER_ASSET = {
    "min_weight": "min_weight",
    "max_weight": "max_weight",
    "mean": "expected_return",
    "cost": "cost",
}

# The names of a Series that say what its holdings are counted in. Any other holds weights.
_HOLDING_UNITS = {"shares": "shares", "quantity": "shares", "market_value": "market value"}
_ASSET_HEADINGS = ("asset", "ticker", "symbol", "name", "id", "isin", "permno")


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_file(value: object) -> bool:
    return is_path(value) or hasattr(type(value), "read")


def is_by_asset(value: object) -> bool:
    return isinstance(value, Mapping | pd.Series)


def is_by_position(value: object) -> bool:
    return isinstance(value, np.ndarray | list | tuple) and np.ndim(value) == 1


def by_position(keyword: str, values: Any, assets: Sequence[str] | None) -> pd.Series[Any]:
    """An array as a value for each of `assets`, which are None if their order is not known."""
    if assets is None:
        raise TypeError(
            f"{keyword} is an array, which needs the order of the assets from one frame or array "
            "of numbers, or from the covariance; give a Series or dict by asset"
        )
    if len(values) != len(assets):
        raise ValueError(f"{keyword} has {len(values)} values for {len(assets)} assets")
    series: pd.Series[Any] = pd.Series(values, pd.Index(assets))
    return series


def _names_assets_in_a_column(frame: pd.DataFrame) -> bool:
    """Whether a frame's index only counts its rows, as after `read_csv` or in polars."""
    if frame.index.name is not None or frame.index.dtype.kind not in "iu" or frame.empty:
        return False
    # Assets can be numbered too. Their table then starts with a label that repeats, or a figure.
    first = frame.iloc[:, 0]
    is_named = str(first.name).lower() in _ASSET_HEADINGS
    return is_named or (first.dtype.kind not in "biuf" and first.is_unique and _is_counted(frame))


def _is_counted(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0


def _holdings(held: Any) -> Source:
    is_columns = isinstance(held, Mapping) and any(map(pd.api.types.is_list_like, held.values()))
    if is_by_asset(held) and not is_columns:
        unit = _HOLDING_UNITS.get(str(getattr(held, "name", "")).lower(), "weight")
        amounts = pd.DataFrame([*held.items()], columns=["asset", unit], dtype=object)
        amounts[unit] = amounts[unit].astype(float)
        return "holdings", _sources.to_csv(amounts, with_index=False)
    if isinstance(frame := _sources.as_pandas(held), pd.DataFrame):
        if _names_assets_in_a_column(frame) or _is_counted(frame):
            return "holdings", _sources.to_csv(frame, with_index=False)
        return "holdings", _sources.to_csv(frame.rename_axis("asset"), with_index=True)
    raise TypeError("holdings must be a Series or dict of weights by asset, a frame, or a path")


def _table_frame(table: Any) -> pd.DataFrame:
    """An asset table with the assets in its index."""
    if isinstance(table, pd.Series) and table.name is None:
        raise TypeError("asset_table: name the Series for its column, like .rename('sector')")
    frame = _sources.as_pandas(table)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError("asset_table must be a frame with a row for each asset, a dict, or a path")
    if _names_assets_in_a_column(frame):
        frame = frame.set_index(frame.columns[0])
    return frame


def _asset_table(table: Any) -> Source:
    return "asset_table", _sources.to_csv(_table_frame(table).rename_axis("asset"), with_index=True)


def merged_table(table: Any, columns: Mapping[str, Any]) -> pd.DataFrame:
    """The asset table, with a column for each keyword that has a value for each asset."""
    if is_file(table):
        keyword = next(iter(columns))
        raise TypeError(
            f"{keyword} by asset cannot be added to a file; give asset_table as a frame, or give "
            f"the file a column {PER_ASSET[keyword]}"
        )
    frame = pd.DataFrame() if table is None else _table_frame(table)
    # By name, so that 10 and "10" are one asset, as they are in a file.
    parts = [frame.rename(index=str)]
    for keyword, values in columns.items():
        if PER_ASSET[keyword] in frame.columns:
            raise ValueError(f"give {keyword} or asset_table's {PER_ASSET[keyword]}, not both")
        parts.append(pd.Series(values).rename(index=str).to_frame(PER_ASSET[keyword]))
    for keyword, part in zip(["asset_table", *columns], parts, strict=True):
        if part.index.has_duplicates:
            twice = part.index[part.index.duplicated()][0]
            raise ValueError(f"{keyword} has {twice} twice; name each asset once")
    return pd.concat(parts, axis=1, sort=False)


def covariance_frame(covariance: Any, assets: Sequence[str] | None = None) -> pd.DataFrame:
    """A covariance with its assets on both sides. An array's are `assets`, or A1, A2 and so on."""
    frame = _sources.as_pandas(covariance)
    if not isinstance(frame, pd.DataFrame):
        values = np.asarray(covariance)
        if values.ndim != 2 or values.dtype.kind not in "iuf":
            raise TypeError("covariance must be a square frame or array of numbers, or a path")
        names = assets or [f"A{number + 1}" for number in range(len(values))]
        if values.shape != (len(names), len(names)):
            raise ValueError(f"covariance has the shape {values.shape}, for {len(names)} assets")
        return pd.DataFrame(values, pd.Index(names), pd.Index(names))
    if len(frame.columns) == len(frame) + 1:
        frame = frame.set_index(frame.columns[0])
    is_square = len(frame) == len(frame.columns)
    if is_square and _is_counted(frame) and not frame.columns.isin(frame.index).all():
        # As from polars, which has no index.
        return frame.set_axis(frame.columns)
    if is_square and frame.index.is_unique and set(frame.index) == set(frame.columns):
        # Results follow the rows, and arrays by asset the columns.
        return frame.loc[frame.columns]
    return frame


def _covariance(covariance: Any) -> Source:
    frame = covariance_frame(covariance).rename_axis("asset")
    return "covariance", _sources.to_csv(frame, with_index=True)


def _weights(weights: Any) -> Source:
    if isinstance(weights, Mapping) and all(map(is_by_asset, weights.values())):
        keys = pd.Index(list(weights))
        if _sources.times_of(keys) is not None or _sources.is_written_dates(keys):
            weights = pd.DataFrame([pd.Series(one) for one in weights.values()], keys).fillna(0)
    frame = _sources.as_pandas(weights)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError("weights must be a frame with a row for each date, or a path")
    return _sources.as_file(frame, "weights")


def _resamples(rows: Any) -> Source:
    lines: Any = rows.to_numpy() if isinstance(rows, pd.DataFrame) else rows
    if not np.iterable(lines) or not all(map(np.iterable, lines := list(lines))):
        raise TypeError("resample_file must hold a list of row indices for each resample")
    return "resample_file", "\n".join(" ".join(map(str, line)) for line in lines).encode()


# Any other option that names a file takes prices, as `data` does.
_MAKERS: dict[str, Callable[[Any], Source]] = {
    "asset-table": _asset_table,
    "covariance": _covariance,
    "holdings": _holdings,
    "resample-file": _resamples,
    "weights": _weights,
}


def side(flag: str, value: Any, reading: Reading) -> Source:
    """The source for an option that names a file."""
    if flag in _MAKERS and not is_file(value):
        return _MAKERS[flag](value)
    return _sources.source(value, reading, flag.replace("-", "_"))[0]
