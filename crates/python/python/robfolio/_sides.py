"""What stands in for the files that options name: holdings, a mandate, a covariance and so on."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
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

_UNBOUNDED = {"min_weight": -np.inf, "max_weight": np.inf}
_ASSET_HEADINGS = ("asset", "ticker", "symbol", "permno", "isin", "id", "name")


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


def _asset_column(frame: pd.DataFrame, known: Collection[str]) -> Hashable | None:
    """The column that names the assets, if the index only numbers the rows: as after `read_csv`,
    whether sorted or filtered since, and in polars. `known` are the assets of the data."""
    if frame.index.name is not None or frame.index.dtype.kind not in "iu" or frame.empty:
        return None
    headings = {str(column).lower(): column for column in frame.columns}
    if headed := [headings[word] for word in _ASSET_HEADINGS if word in headings]:
        named = (one for one in headed if frame[one].astype(str).isin(known).any())
        return next(named, headed[0])
    # Assets can be numbered too.
    if frame.index.astype(str).isin(known).any():
        return None
    first = frame.iloc[:, 0]
    is_names = first.dtype.kind not in "biuf" and first.is_unique
    return first.name if is_names or first.astype(str).isin(known).any() else None


def _is_counted(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0


def holdings_frame(held: Any, known: Collection[str]) -> pd.DataFrame:
    """Holdings with all that they say in their columns, for the reader to make out."""
    is_columns = isinstance(held, Mapping) and any(map(pd.api.types.is_list_like, held.values()))
    if is_by_asset(held) and not is_columns:
        # A Series' name is its heading, which may say shares or money, unless it is a row's label.
        name = getattr(held, "name", None)
        unit = name if isinstance(name, str) and not any(map(str.isdigit, name)) else "weight"
        if isinstance(held, pd.Series) and held.index.nlevels > 1:
            return held.rename(unit).reset_index()
        return pd.DataFrame([*held.items()] or [("cash", 0)], columns=["asset", unit])
    frame = _sources.as_pandas(held)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError("holdings must be a Series or dict of weights by asset, a frame, or a path")
    if frame.index.nlevels > 1:
        return frame.reset_index(allow_duplicates=True)
    is_unnamed_numbers = frame.index.name is None and frame.index.dtype.kind in "iu"
    has_text = any(dtype.kind not in "biuf" for dtype in frame.dtypes)
    if _asset_column(frame, known) is not None or (
        is_unnamed_numbers and has_text and not frame.index.astype(str).isin(known).any()
    ):
        return frame
    return frame.reset_index(names="asset", allow_duplicates=True)


def table_frame(table: Any, known: Collection[str]) -> pd.DataFrame:
    """An asset table with the assets in its index."""
    if isinstance(table, pd.Series) and table.name is None:
        raise TypeError("asset_table: name the Series for its column, like .rename('sector')")
    frame = _sources.as_pandas(table)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError("asset_table must be a frame with a row for each asset, a dict, or a path")
    if frame.index.nlevels > 1:
        # The assets are the level that names some of the data's, or else the innermost.
        levels = [frame.index.unique(level).astype(str) for level in range(frame.index.nlevels)]
        places = [place for place, level in enumerate(levels) if level.isin(known).any()]
        flat = frame.reset_index()
        return flat.set_index(flat.columns[places[0] if places else len(levels) - 1])
    column = _asset_column(frame, known)
    return frame if column is None else frame.set_index(column)


def _holdings(frame: pd.DataFrame) -> Source:
    return "holdings", _sources.to_csv(frame, with_index=False)


def _asset_table(frame: pd.DataFrame) -> Source:
    return "asset_table", _sources.to_csv(frame.rename_axis("asset"), with_index=True)


def merged_table(table: Any, columns: Mapping[str, Any]) -> pd.DataFrame:
    """The asset table, with a column for each keyword that has a value for each asset."""
    if is_file(table):
        keyword = next(iter(columns))
        raise TypeError(
            f"{keyword} by asset cannot be added to a file; give asset_table as a frame, or give "
            f"the file a column {PER_ASSET[keyword]}"
        )
    frame = pd.DataFrame() if table is None else table
    # By name, so that 10 and "10" are one asset, as they are in a file.
    parts = [frame.rename(index=str)]
    for keyword, values in columns.items():
        if PER_ASSET[keyword] in frame.columns:
            raise ValueError(f"give {keyword} or asset_table's {PER_ASSET[keyword]}, not both")
        column = pd.Series(values).rename(index=str)
        # An empty cell sets no bound.
        column = column.mask(column == _UNBOUNDED.get(keyword))
        if len(infinite := column.index[column.isin([-np.inf, np.inf])]):
            raise ValueError(f"{keyword} of {infinite[0]} is infinite; give a number")
        parts.append(column.to_frame(PER_ASSET[keyword]))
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
