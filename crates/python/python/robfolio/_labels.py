"""The caller's own labels for the names and dates in a result."""

from __future__ import annotations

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


@dataclass
class Labels:
    origins: list[Origin]
    settings: Mapping[str, Any]
    # Whether the reader turned to UTC, as it does when a day's offsets differ.
    in_utc: bool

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
            rows = [int(text.removeprefix("row ")) for text in texts]
            periods = self._periods()
            return pd.Index(rows) if periods is None else periods[0][rows]
        stamps = np.array(texts, dtype="M8[us]")
        dates, zone = pd.DatetimeIndex(stamps), None
        for origin in self.origins:
            if origin.times is None or origin.rows is None:
                continue
            zone = origin.times.tz
            if "timezone" in self.settings:
                zone = zone and self.settings["timezone"]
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

    def _periods(self, are_returns: bool = True) -> tuple[pd.Index[Any], NDArray[np.bool_]] | None:
        """For one table without dates: the labels of its periods, and which have every asset."""
        if len(self.origins) != 1 or (missing := self.origins[0].missing) is None:
            return None
        names, _, index, _, _ = self.origins[0]
        chosen = self.settings.get("assets", names)
        present = ~missing[:, np.isin(names, chosen)]
        used = np.flatnonzero(present.any(axis=1))
        labels = (pd.RangeIndex(len(present)) if index is None else index)[used]
        present = present[used]
        if self.settings.get("input", "prices") != "prices" or not are_returns:
            return labels, np.logical_and.reduce(present, axis=1)
        begun = np.logical_or.accumulate(present)
        unended = np.logical_or.accumulate(present[::-1])[::-1]
        alive = np.logical_and.reduce(begun & unended, axis=1)
        return labels[1:], alive[1:] & alive[:-1]

    def rows(self, texts: Sequence[str] | None, count: int, which: str) -> pd.Index[Any]:
        """The labels of the rows as `read`, the `complete` returns, or the `last` returns."""
        if texts is not None:
            return self.dates(texts)
        if periods := self._periods(are_returns=which != "read"):
            labels, is_complete = periods
            if which == "complete":
                # A window leaves only the last of them.
                labels = labels[is_complete][-count:]
            elif which == "last":
                labels = labels[-count:]
            if len(labels) == count:
                return labels
        return pd.RangeIndex(count)
