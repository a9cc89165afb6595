"""From frames, arrays and paths to what the extension reads."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _robfolio
from ._errors import DataError
from ._labels import Origin, clock

Floats: TypeAlias = NDArray[np.float64]
Table: TypeAlias = tuple[list[str], NDArray[np.int64] | None, Floats]
File: TypeAlias = tuple[str, bytes]
Folder: TypeAlias = tuple[str, list[File]]
Source: TypeAlias = Table | File | Folder | str

One: TypeAlias = "pd.DataFrame | pd.Series[Any] | ArrayLike | str | os.PathLike[str] | IO[Any]"
Data: TypeAlias = "One | Sequence[One]"

_WHOLE = (str, os.PathLike, pd.DataFrame, pd.Series, io.IOBase)
_DATE = re.compile(r"\d+[-/. ]\w+[-/. ]\d+|\d{4}-\d\d|\w+ \d+, \d{4}")
_DATE_NAMES = frozenset(("date", "dates", "datetime", "time", "timestamp", "day", "month", "year"))


def sources(data: "Data | None", in_utc: bool) -> tuple[list[Source], list[Origin]]:
    """Each of `data` as a source, and the labels of those that have any."""
    if data is None:
        return [], []
    items: Sequence[Any] = [data]
    if isinstance(data, list | tuple) and all(isinstance(one, _WHOLE) for one in data):
        items = data
    pairs = [source(one, in_utc) for one in items]
    origins = [origin for _, origin in pairs if origin]
    if len(origins) > 1 and not in_utc:
        zones = {str(one.times.tz) for one in origins if one.times is not None and one.times.tz}
        if len(zones) > 1:
            # Clocks of different zones cannot be joined without their offsets.
            frames = [isinstance(one, pd.DataFrame | pd.Series) for one in items]
            pairs = [
                (_as_file(pd.DataFrame(one), f"frame {place}"), None) if frames[place] else pair
                for place, (one, pair) in enumerate(zip(items, pairs, strict=True))
            ]
    return [one for one, _ in pairs], origins


def source(data: Any, in_utc: bool = False) -> tuple[Source, Origin | None]:
    """One source. Times in a zone go by its clock, or by UTC's if the driver is to convert them."""
    if isinstance(data, pd.Series):
        data = data.to_frame("A1" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        return _frame(data, in_utc)
    if isinstance(data, str | os.PathLike):
        return os.fsdecode(data), None
    if hasattr(data, "read"):
        content = data.read()
        name = str(getattr(data, "name", "the file"))
        return (name, content.encode() if isinstance(content, str) else content), None
    if isinstance(data, Mapping):
        return _frame(pd.DataFrame(dict(data)), in_utc)
    if hasattr(data, "columns"):
        return _frame(pd.DataFrame({name: np.asarray(data[name]) for name in data.columns}), in_utc)
    values = _floats(data)
    names = [f"A{number + 1}" for number in range(values.shape[1])]
    return (names, None, values), Origin(names, None, None, None, np.isnan(values))


def _floats(data: Any) -> Floats:
    wanted = "data must be a frame, a path, or real numbers with a column for each asset"
    try:
        array = np.asanyarray(data)
        if array.dtype.kind not in "biufO" or array.ndim not in (1, 2):
            raise TypeError(f"it is a {array.ndim}-dimensional array of {array.dtype}")
        array = np.ma.filled(array.astype(np.float64, copy=False), np.nan)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{wanted}; {error}") from None
    return aligned(np.asarray(array[:, None] if array.ndim == 1 else array))


def aligned(values: Floats) -> Floats:
    """Rust reads any strides, but not a number at an odd address, as in a packed record."""
    return values if values.flags.aligned else values.copy()


def _frame(frame: pd.DataFrame, in_utc: bool) -> tuple[Source, Origin | None]:
    columns, index = frame.columns, frame.index
    if columns.nlevels > 1:
        raise DataError("the columns have several levels; pick one per asset, like frame['Close']")
    names = [str(label) for label in columns.tolist()]
    values = frame.to_numpy()
    if values.dtype.kind == "c":
        raise TypeError(f"data must be real numbers; the frame has {values.dtype}")
    if values.dtype.kind not in "biuf":
        kinds = (column.infer_objects().dtype.kind for _, column in frame.items())
        if not all(kind in "biuf" for kind in kinds):
            return _as_file(frame), None
        values = frame.to_numpy(dtype=np.float64, na_value=np.nan)
    values = aligned(values.astype(np.float64, copy=False))
    times = times_of(index)
    if times is None and (dates := _date_column(frame, values)) is not None:
        # Under this heading the reader takes them for dates, whatever their digits.
        headings = ["date" if place == dates else name for place, name in enumerate(names)]
        renamed = frame.set_axis(headings, axis=1).reset_index(drop=True)
        return _as_file(renamed), Origin(names, columns, None, None, None)
    if times is None:
        if index.nlevels > 1 or _is_written_dates(index):
            return _as_file(frame), Origin(names, columns, None, None, None)
        return (names, None, values), Origin(names, columns, index, None, np.isnan(values))
    micros = clock(times, in_utc)
    origin = Origin(names, columns, index, times, None)
    if times.tz is not None and not in_utc and len(np.unique(micros)) < times.nunique():
        # The hour that repeats when summer time ends is told apart by its offset.
        return _as_file(frame), origin
    return (names, micros, values), origin


def times_of(index: "pd.Index[Any]") -> pd.DatetimeIndex | None:
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        last_day = index.to_timestamp(how="end").normalize()
        return last_day.where(last_day > index.start_time, index.start_time)
    if index.inferred_type in ("date", "datetime", "datetime64"):
        return pd.DatetimeIndex(index)
    return None


def _is_written_dates(index: "pd.Index[Any]") -> bool:
    """Whether an index holds dates as text or as numbers, which only the reader can order."""
    if len(index) == 0 or isinstance(index, pd.RangeIndex):
        return False
    if not isinstance(index[0], str):
        return index.dtype.kind in "iuf" and _are_numeric_dates(index.name, index.to_numpy(float))
    if index[0].isdecimal():
        numbers = pd.to_numeric(index.to_series(), errors="coerce").to_numpy(float)
        return _are_numeric_dates(index.name, numbers)
    return bool(_DATE.match(index[0]))


def _are_numeric_dates(name: object, values: Floats) -> bool:
    """Whether numbers are days such as 20210104, months such as 202101, or named as dates.

    A price can have such digits by chance, but not in every row.
    """
    if len(values) < 2 or not (values == np.floor(values)).all():
        return False
    if str(name).strip().lower() in _DATE_NAMES:
        # Rows that are merely counted are no dates under any name.
        return bool(values.min() >= 1000)
    months = values if values.max() < 1e6 else values // 100
    days = values % 100 if values.max() >= 1e6 else np.ones(1)
    is_month = (months >= 180001) & (months <= 220012) & (months % 100 >= 1) & (months % 100 <= 12)
    return bool(is_month.all() and ((days >= 1) & (days <= 31)).all() and np.ptp(values) > 0)


def _date_column(frame: pd.DataFrame, values: Floats) -> int | None:
    """Where a frame of numbers has its dates among them, in which they would pass for an asset."""
    if len(frame) == 0:
        return None
    # The first row rules out nearly every column at once.
    suspects = np.flatnonzero((values[0] >= 1000) & (values[0] == np.floor(values[0]))).tolist()
    return next((j for j in suspects if _are_numeric_dates(frame.columns[j], values[:, j])), None)


def _as_file(frame: pd.DataFrame, name: str = "the frame") -> File:
    """A frame that is not plainly numbers by asset is left to the reader's detection."""
    index = frame.index
    keep = index.nlevels > 1 or times_of(index) is not None or _is_written_dates(index)
    if keep and index.nlevels == 1:
        frame = frame.rename_axis("date")
    # A column of whole numbers that once had a NaN is of floats, and 20210104.0 is no date.
    return f"{name} as CSV", frame.to_csv(index=keep, float_format=_digits).encode()


def _digits(value: Any) -> str:
    return repr(float(value)).removesuffix(".0")


def holdings(held: Any) -> Source:
    """Weights by asset, or a file of them."""
    if isinstance(held, Mapping | pd.Series):
        text = io.StringIO()
        rows = ((asset, float(weight)) for asset, weight in held.items())
        csv.writer(text).writerows([("asset", "weight"), *rows])
        return "holdings", text.getvalue().encode()
    if isinstance(held, str | os.PathLike):
        return os.fsdecode(held)
    raise TypeError("holdings must be a Series or dict of weights by asset, or a path")


def resamples(rows: "Iterable[Iterable[int]] | str | os.PathLike[str]") -> Source:
    """The row indices of each resample, or a file of them."""
    if isinstance(rows, str | os.PathLike):
        return os.fsdecode(rows)
    lines: Any = rows.to_numpy() if isinstance(rows, pd.DataFrame) else rows
    if not np.iterable(lines) or not all(map(np.iterable, lines := list(lines))):
        raise TypeError("resample_file must hold a list of row indices for each resample")
    return "resample_file", "\n".join(" ".join(map(str, line)) for line in lines).encode()


def portable(given: Source) -> Source:
    """The content in place of a path, for workers that do not see this machine's files."""
    if not isinstance(given, str):
        return given
    files = _robfolio.members(given)
    if files is None:
        return given, Path(given).read_bytes()
    return given, [(file, Path(file).read_bytes()) for file in files]
