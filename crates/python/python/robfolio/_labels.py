"""The caller's own labels for the names and dates in a result."""

from __future__ import annotations

import datetime
import functools
import re
import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Origin(NamedTuple):
    """What is remembered of a frame or an array. None of it can change afterwards."""

    names: list[str]
    columns: pd.Index[Any] | None
    rows: pd.Index[Any] | None
    # The index as times, if it is that.
    times: pd.DatetimeIndex | None
    # Without dates, the missing cells tell which rows a result is about.
    missing: NDArray[np.bool_] | None


def clock(times: pd.DatetimeIndex, in_utc: bool = False) -> NDArray[np.int64]:
    """Microseconds since 1970."""
    if times.tz is not None:
        times = times.tz_convert(None) if in_utc else times.tz_localize(None)
    return times.to_numpy().astype("M8[us]").view(np.int64)


@functools.cache
def _spelled(zone: str) -> str:
    """A zone's name in the case that pandas needs. The engine takes any."""
    known = zoneinfo.available_timezones()
    return zone if zone in known else {name.lower(): name for name in known}.get(zone.lower(), zone)


def is_in_utc(warnings: Sequence[str]) -> bool:
    """Whether the reader turned to UTC, as it does when a day's offsets differ."""
    return any(warning.endswith("given in UTC") for warning in warnings)


@dataclass
class Labels:
    origins: list[Origin]
    settings: Mapping[str, Any]
    in_utc: bool
    # The returns that a result numbers, if those are not all of them.
    counted: pd.Index[Any] | None = None

    def assets(self, names: Sequence[str]) -> pd.Index[Any]:
        own: dict[str, Any] = {}
        for origin in self.origins:
            if origin.columns is not None:
                if origin.names == names:
                    return origin.columns.copy()
                own.update(zip(origin.names, origin.columns, strict=True))
        labels: pd.Index[Any] = pd.Index([own.get(name, name) for name in names])
        return labels

    def dates(self, texts: Sequence[str]) -> pd.Index[Any]:
        """The labels for dates, or for the `row N` that stands for one in data without dates."""
        if texts and texts[0].startswith("row "):
            return self.numbered([int(text.removeprefix("row ")) for text in texts])
        return self.stamps(np.array(texts, dtype="M8[us]"))

    def numbered(self, rows: Sequence[int]) -> pd.Index[Any]:
        """The labels for the numbers of returns, in data without dates."""
        if self.counted is not None:
            return self.counted[list(rows)]
        periods = self._periods()
        return pd.Index(rows) if periods is None else periods[0][list(rows)]

    def stamps(self, stamps: NDArray[np.datetime64]) -> pd.Index[Any]:
        """The labels for times on the reader's clock."""
        dates = pd.DatetimeIndex(stamps)
        zone: datetime.tzinfo | str | None = None
        for origin in self.origins:
            if origin.times is None or origin.rows is None:
                continue
            zone = origin.times.tz
            if "timezone" in self.settings:
                zone = zone and _spelled(self.settings["timezone"])
                continue
            known = pd.Index(clock(origin.times, self.in_utc))
            places = known.get_indexer(pd.Index(stamps.view(np.int64))) if known.is_unique else [-1]
            if np.min(places, initial=0) >= 0:
                # A slice keeps the index's frequency.
                is_run = len(places) > 0 and (np.diff(places) == 1).all()
                return origin.rows[places[0] : places[-1] + 1] if is_run else origin.rows[places]
        if zone is None:
            return dates
        if self.in_utc:
            return dates.tz_localize("UTC").tz_convert(zone)
        # Of a clock time that comes twice, the first is summer time.
        return dates.tz_localize(zone, ambiguous=~dates.duplicated(), nonexistent="shift_forward")

    def _periods(
        self, are_returns: bool = True, needed: Sequence[str] | None = None
    ) -> tuple[pd.Index[Any], NDArray[np.bool_]] | None:
        """For one table without dates: the labels of its periods, and which have every asset that
        is `needed`."""
        if len(self.origins) != 1 or (missing := self.origins[0].missing) is None:
            return None
        names, _, index, _, _ = self.origins[0]
        chosen = self.settings.get("assets", names)
        present = ~missing[:, np.isin(names, chosen)]
        used = np.flatnonzero(present.any(axis=1))
        labels = (pd.RangeIndex(len(present)) if index is None else index)[used]
        present = ~missing[np.ix_(used, np.isin(names, needed or chosen))]
        if self.settings.get("input", "prices") != "prices" or not are_returns:
            return labels, np.logical_and.reduce(present, axis=1)
        begun = np.logical_or.accumulate(present)
        unended = np.logical_or.accumulate(present[::-1])[::-1]
        alive = np.logical_and.reduce(begun & unended, axis=1)
        return labels[1:], alive[1:] & alive[:-1]

    def rows(self, texts: Sequence[str] | None, count: int, are_returns: bool) -> pd.Index[Any]:
        """The labels of the last rows of the data, or of its returns."""
        if texts is not None:
            return self.dates(texts)
        periods = self._periods(are_returns)
        if periods is None or len(periods[0]) < count:
            return pd.RangeIndex(count)
        return periods[0][len(periods[0]) - count :]

    def fitted_rows(self, tree: Mapping[str, Any]) -> pd.Index[Any]:
        """The labels of the returns behind a single estimate: the complete ones of its window, or
        all of those if the estimator accepts gaps."""
        count = tree["observations"]
        texts = tree.get("index")
        periods = self._periods(needed=[str(asset) for asset in tree["assets"]])
        own_window = re.search(r":window=(\d+)", tree["estimator"])
        window = int(own_window[1]) if own_window else self.settings.get("window")
        if texts is not None or periods is None or window == count or periods[1].sum() < count:
            return self.rows(texts, count, are_returns=True)
        labels, is_complete = periods
        complete: pd.Index[Any] = labels[is_complete][-count:]
        return complete
