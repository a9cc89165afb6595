"""From frames, arrays and paths to what the extension reads."""

import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _robfolio
from ._labels import Origin, clock

Floats: TypeAlias = NDArray[np.float64]
Table: TypeAlias = tuple[list[str], NDArray[np.int64] | None, Floats]
File: TypeAlias = tuple[str, bytes]
Folder: TypeAlias = tuple[str, list[File]]
Source: TypeAlias = Table | File | Folder | str

_Array = TypeVar("_Array", bound=NDArray[Any])


class Frame(Protocol):
    """A frame of pandas, polars, Arrow or Dask."""

    @property
    def columns(self) -> Any: ...


One: TypeAlias = "Frame | pd.Series[Any] | ArrayLike | str | os.PathLike[str] | IO[Any]"
Data: TypeAlias = "One | Sequence[One] | Mapping[Any, One]"

_DATE = re.compile(r"\d+[-/. ]\w+[-/. ]\d+|\d{4}-\d\d|\w+ \d+, \d{4}")
_NUMBER = re.compile(r"[-+\d.\s]*")
_DAY = 86_400_000_000
_NOT_A_TIME = np.iinfo(np.int64).min
# Enough for the reader to know bars, volumes and dates by their values.
_SAMPLE_ROWS = 24
_SAMPLE_LABELS = 500


class Reading(NamedTuple):
    """What the options say of how a frame is read."""

    input: str = "prices"
    # Times in a zone go by its clock, or by UTC's if the driver is to convert them.
    in_utc: bool = False
    # Which frames need the reader itself: all, those not indexed by times, or those in a zone.
    has_roles: bool = False
    has_date_format: bool = False
    is_cut: bool = False

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Reading":
        given = {name for name, value in keywords.items() if value is not None}
        return cls(
            input=str(keywords.get("input") or "prices"),
            in_utc="timezone" in given,
            has_roles="columns" in given,
            has_date_format="date_format" in given,
            is_cut=bool(given & {"from_", "to"}),
        )


def sources(data: "Data | None", reading: Reading) -> tuple[list[Source], list[Origin]]:
    """Each of `data` as a source, and the labels of those that have any."""
    if data is None:
        return [], []
    named: dict[str, Any] = {"the frame": data}
    if isinstance(data, Mapping) and data and all(map(_is_frame, data.values())):
        # Like files, frames of one asset's bars are named for it.
        named = {str(name): frame for name, frame in data.items()}
    elif isinstance(data, list | tuple) and all(_is_whole(one) for one in data):
        named = {f"frame {place + 1}": one for place, one in enumerate(data)}
    named = {name: as_pandas(one) for name, one in named.items()}
    pairs = [source(one, reading, name) for name, one in named.items()]
    origins = [origin for _, origin in pairs if origin]
    if len(origins) > 1 and not reading.in_utc:
        zones = {str(one.times.tz) for one in origins if one.times is not None and one.times.tz}
        if len(zones) > 1:
            # Clocks of different zones cannot be joined without their offsets.
            for place, (name, one) in enumerate(named.items()):
                if isinstance(one, pd.DataFrame):
                    pairs[place] = as_file(one, name), None
    return [one for one, _ in pairs], origins


def _is_frame(data: object) -> bool:
    # A lazy frame works to find its columns, so they are not asked for.
    return hasattr(type(data), "columns") or isinstance(data, pd.DataFrame)


def _is_whole(data: object) -> bool:
    return isinstance(data, str | os.PathLike | pd.Series | io.IOBase) or _is_frame(data)


def as_pandas(data: Any) -> Any:
    """A Series, a dict of columns or another library's frame as pandas' frame; else `data`."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame("A1" if data.name is None else data.name)
    if isinstance(data, Mapping):
        return pd.DataFrame(dict(data))
    if not _is_frame(data) and not hasattr(data, "columns"):
        return data
    # The lazy frames of polars and of Dask.
    for method in ("collect", "compute"):
        if hasattr(type(data), method):
            return as_pandas(getattr(data, method)())
    if hasattr(data, "column_names"):
        # Arrow's table knows which of its columns was pandas' index.
        return data.to_pandas()
    # Column by column, since polars' own conversion needs pyarrow.
    return pd.DataFrame({name: _column(data[name]) for name in data.columns})


def _column(column: Any) -> Any:
    values = np.asarray(column)
    zone = getattr(getattr(column, "dtype", None), "time_zone", None)
    return values if zone is None else pd.DatetimeIndex(values, tz="UTC").tz_convert(zone)


def source(data: Any, reading: Reading, name: str = "the frame") -> tuple[Source, Origin | None]:
    """One source, which messages call `name` if it has to go as text."""
    if isinstance(data, str | os.PathLike):
        return os.fsdecode(data), None
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        return _frame(data, reading, name)
    if hasattr(data, "read"):
        content = data.read()
        name = str(getattr(data, "name", "the file"))
        return (name, content.encode() if isinstance(content, str) else content), None
    values = _floats(data)
    names = [f"A{number + 1}" for number in range(values.shape[1])]
    if reading.has_roles or _headings_as_file(names, None, values, reading) is not None:
        return as_file(pd.DataFrame(values, columns=names), "the array"), None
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


def aligned(values: _Array) -> _Array:
    """Rust reads any strides, but not a number at an odd address, as in a packed record."""
    return values if values.flags.aligned else values.copy()


def realigned(given: Source) -> Source:
    """A worker unpickles arrays wherever they lay in its message."""
    if isinstance(given, str) or len(given) != 3:
        return given
    names, micros, values = given
    return names, None if micros is None else aligned(micros), aligned(values)


def _frame(frame: pd.DataFrame, reading: Reading, name: str) -> tuple[Source, Origin | None]:
    """The numbers of a frame that is plainly a column for each asset, and the CSV of any other."""
    columns, index = frame.columns, frame.index
    times = times_of(index)
    if columns.nlevels > 1:
        labels = [label for level in range(columns.nlevels) for label in columns.unique(level)]
        own = pd.Index(labels, dtype=object)
        # No result is about all of these labels, so each is looked up by its name.
        return as_file(frame, name), Origin([*map(str, own)], own, index, times, None)
    names = [str(label) for label in columns.tolist()]
    origin = Origin(names, columns, index, times, None)
    values = _numbers(frame)
    if values is None or _needs_reader(index, times, reading):
        return as_file(frame, name), origin
    micros = None if times is None else clock(times, reading.in_utc)
    if (headings := _headings_as_file(names, micros, values, reading)) is not None:
        return as_file(frame.set_axis(headings, axis=1), name), origin
    if times is None:
        return (names, None, values), origin._replace(missing=np.isnan(values))
    return (names, micros, values), origin


def _numbers(frame: pd.DataFrame) -> Floats | None:
    values = frame.to_numpy()
    if values.dtype.kind == "c":
        raise TypeError(f"data must be real numbers; the frame has {values.dtype}")
    if values.dtype.kind not in "iuf":
        kinds = (column.infer_objects().dtype.kind for _, column in frame.items())
        if not all(kind in "iuf" for kind in kinds):
            return None
        values = frame.to_numpy(dtype=np.float64, na_value=np.nan)
    return aligned(values.astype(np.float64, copy=False))


def _needs_reader(index: "pd.Index[Any]", times: pd.DatetimeIndex | None, reading: Reading) -> bool:
    """Whether an index says more than times on one clock can."""
    if reading.has_roles:
        return True
    if times is None:
        return reading.has_date_format or index.nlevels > 1 or is_written_dates(index)
    if times.tz is None or times.hasnans:
        return False
    if reading.in_utc:
        # A file is cut by the clock that it is written in.
        return reading.is_cut
    local = np.unique(clock(times))
    if len(local) < times.nunique():
        # The hour that repeats when summer time ends is told apart by its offset.
        return True
    # Daily bars with a time of day may be stamped on the evening before, which the offset shows.
    return len(local) > 1 and bool((local % _DAY).any() and np.median(np.diff(local)) > _DAY / 2)


def _headings_as_file(
    names: list[str], micros: NDArray[np.int64] | None, values: Floats, reading: Reading
) -> list[str] | None:
    """The headings for the CSV of a table, if the reader would make something else of that: take
    a column for dates, say, or several for one asset's bars."""
    # A header of numbers alone would pass for a row, and of nothing for none.
    headings = [
        f"column {place + 1}" if _NUMBER.fullmatch(name) else name
        for place, name in enumerate(names)
    ]
    rows: Any = slice(_SAMPLE_ROWS)
    if np.isnan(values[rows]).any():
        # Rows from all over, so that late listings show their values too.
        rows = np.unique(np.linspace(0, len(values) - 1, 2 * _SAMPLE_ROWS).astype(int))
    times = None if micros is None else micros[rows]
    if times is not None and (times == _NOT_A_TIME).any():
        return None
    found = _robfolio.assets_as_file(headings, times, values[rows], reading.input)
    if found is None:
        return None
    if not found and micros is not None:
        # Beside the heading of the dates, numbers are names.
        return names
    return [name if one in found else one for name, one in zip(names, headings, strict=True)]


def times_of(index: "pd.Index[Any]") -> pd.DatetimeIndex | None:
    """An index as times, if it is times on one clock."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        last_day = index.to_timestamp(how="end").normalize()
        return last_day.where(last_day > index.start_time, index.start_time)
    if index.inferred_type not in ("date", "datetime", "datetime64"):
        return None
    zones = {getattr(time, "tzinfo", None) for time in index.dropna()}
    return pd.DatetimeIndex(index) if len(zones) <= 1 else None


def is_written_dates(index: "pd.Index[Any]") -> bool:
    """Whether an index holds dates that only the reader can order: text, numbers, mixed offsets."""
    if len(index) == 0:
        return False
    if isinstance(index, pd.RangeIndex) and index.name is None and abs(index.step) == 1:
        return False
    if index.dtype.kind in "iuf" and index.min() < 1000:
        # Rows that are merely counted are no dates under any name.
        return False
    if _DATE.match(str(index[0])):
        # Even dates that the reader refuses, since its error is then the answer.
        return True
    # Without a break, since years and serial numbers are known by their steps.
    sample = to_csv(pd.DataFrame({"A1": 1.5}, index[:_SAMPLE_LABELS]), with_index=True)
    try:
        table = _robfolio.Job("inspect", [], [("the index", sample)], {}).run().tree()
    except _robfolio.Failure as failure:
        return "`date_format`" in failure.args[1]
    return table["index"] is not None


def written_times(index: "pd.Index[Any]") -> NDArray[np.int64] | None:
    """Such dates in microseconds, row by row; None unless each row has one of its own."""
    # The reader sorts the rows, so each carries its place along as a price.
    places = pd.DataFrame({"A1": len(index) + 0.5 + np.arange(len(index))}, index)
    job = _robfolio.Job("inspect", [("assets", ["A1"])], [as_file(places, "the index")], {})
    try:
        table = job.run().tree()
    except _robfolio.Failure:
        return None
    if table["index"] is None or len(table["index"]) != len(index):
        return None
    times = np.array(table["index"], dtype="M8[us]").view(np.int64)
    return times[np.argsort(table["values"][:, 0])]


def as_file(frame: pd.DataFrame, name: str) -> File:
    """A frame's CSV, with its index unless that only numbers the rows."""
    index = frame.index
    is_dated = index.nlevels == 1 and (times_of(index) is not None or is_written_dates(index))
    if is_dated:
        frame = frame.rename_axis("date")
    return name, to_csv(frame, with_index=is_dated or index.dtype.kind not in "iuf")


def to_csv(frame: pd.DataFrame, with_index: bool) -> bytes:
    # A column of whole numbers that once had a NaN is of floats, and 20210104.0 is no date.
    return frame.to_csv(index=with_index, float_format=_digits).encode()


def _digits(value: Any) -> str:
    return repr(float(value)).removesuffix(".0")


def portable(given: Source) -> Source:
    """The content in place of a path, for workers that do not see this machine's files."""
    if not isinstance(given, str):
        return given
    files = _robfolio.members(given)
    if files is None:
        return given, Path(given).read_bytes()
    return given, [(file, Path(file).read_bytes()) for file in files]
