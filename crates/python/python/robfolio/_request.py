"""A call as plain values, which can be run here or sent to a worker."""

import datetime
import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from . import _options, _robfolio, _sides, _sources
from ._errors import warn
from ._labels import Labels, Origin, is_in_utc
from ._own import Own
from ._sources import Data, Reading, Source

_WITH_OFFSET = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:[\d:.]+(Z|[-+]\d\d(:?\d\d)?)")

_RESAMPLING = ("resampled", "chance", "calibrated", "study exceedance", "study utility")


class Request(NamedTuple):
    command: str
    options: list[tuple[str, list[str]]]
    data: list[Source]
    sides: dict[str, Source]
    own: Own

    def job(self, *more: tuple[str, list[str]]) -> _robfolio.Job:
        options = [*more, *self.options]
        data = [_sources.realigned(one) for one in self.data]
        sides = {flag: _sources.realigned(side) for flag, side in self.sides.items()}
        return _robfolio.Job(self.command, options, data, sides, self.own)

    def portable(self) -> "Request":
        sides = {flag: _sources.portable(side) for flag, side in self.sides.items()}
        return self._replace(data=[_sources.portable(one) for one in self.data], sides=sides)


def request(
    command: str, data: "Data | None", keywords: Mapping[str, Any], strategies: object = None
) -> tuple[Request, list[Origin]]:
    """The request, and the labels of its data."""
    specs = {name: _options.find(command, name) for name in keywords}
    given = {name: value for name, value in keywords.items() if value is not None}
    reading = Reading.of(given)
    sources, origins = _sources.sources(data, reading)
    # Arrays follow the columns of the data, if those are plainly assets, or of the covariance.
    order = origins[0].names if len(sources) == 1 and _is_table(sources[0]) else None
    if "covariance" in given and not _sides.is_file(given["covariance"]):
        given["covariance"] = _sides.covariance_frame(given["covariance"], order)
        if not sources:
            assets = given["covariance"].columns
            order = [str(asset) for asset in assets]
            origins = [Origin(order, assets, None, None, None)]
    known = {name for origin in origins for name in origin.names}
    for name, as_frame in [
        ("asset_table", _sides.table_frame),
        ("holdings", _sides.holdings_frame),
    ]:
        if name in given and not _sides.is_file(given[name]):
            given[name] = as_frame(given[name], known)
    if by_asset := _take_by_asset(command, given, order):
        specs["asset_table"] = _options.find(command, "asset_table")
        given["asset_table"] = _sides.merged_table(given.get("asset_table"), by_asset)

    call = Request(command, [], sources, {}, Own())
    for name, value in given.items():
        spec = specs[name]
        if spec.form == "switch" and value is False:
            continue
        if spec.form == "path":
            kind = given.get("factor_input", reading.input) if name == "factors" else reading.input
            call.sides[spec.flag] = _sides.side(spec.flag, value, Reading(str(kind)))
            # The driver still checks the option against the others, and records it.
            words = [os.fsdecode(value) if _sides.is_path(value) else "(in memory)"]
        elif name == "estimator":
            words = call.own.add_estimators(value)
        elif name in ("from_", "to"):
            words = _bound(spec, value, sources, origins, reading)
        else:
            words = _options.words(spec, value)
        call.options.append((spec.flag, words))

    if strategies is not None:
        call.own.add_strategies(strategies)
    if call.own.has_code:
        settings: dict[str, Any] = {
            flag: words if flag == "assets" else words[0] for flag, words in call.options if words
        }
        call.own.labels = Labels(origins, settings, _is_read_in_utc(sources, origins))
        warn(_order_warnings(call))
    return call, origins


def _is_table(source: Source) -> bool:
    return isinstance(source[0], list)


def _take_by_asset(command: str, given: dict[str, Any], order: list[str] | None) -> dict[str, Any]:
    """Takes out of `given` the keywords that have a value for each asset."""
    taken = {}
    for name in _sides.PER_ASSET:
        if not (_sides.is_by_asset(given.get(name)) or _sides.is_by_position(given.get(name))):
            continue
        if "asset_table" not in _options.of(command):
            raise TypeError(f"{command} takes one {name} for all assets")
        value = given.pop(name)
        taken[name] = value if _sides.is_by_asset(value) else _sides.by_position(name, value, order)
    return taken


def _order_warnings(call: Request) -> list[str]:
    """The engine refuses to resample its own forecasts, but cannot know a user's for one."""
    methods = dict(call.options).get("method", [])
    reasons = [f'method="{method}"' for method in methods if method in _RESAMPLING]
    reasons += [call.command] * (call.command in _RESAMPLING)
    # scikit-learn's covariances all ignore the order of the rows.
    unknown = [
        name
        for name, estimator in call.own.estimators.items()
        if not type(estimator).__module__.startswith("sklearn.covariance")
    ]
    if not reasons or not unknown:
        return []
    return [
        f"{reasons[0]} fits {', '.join(unknown)} on resampled rows too, so the result is sound "
        "only for an estimator that ignores their order"
    ]


def _zones(origins: list[Origin]) -> list[datetime.tzinfo]:
    return [one.times.tz for one in origins if one.times is not None and one.times.tz is not None]


def _is_read_in_utc(sources: list[Source], origins: list[Origin]) -> bool:
    """Whether the reader will put frames in a zone on UTC's clock, which only text can make it."""
    if not _zones(origins) or all(map(_is_table, sources)):
        return False
    try:
        return is_in_utc(_robfolio.Job("inspect", [], sources, {}).run().warnings())
    except _robfolio.Failure:
        # The call itself says what is wrong, or has the option that mends it.
        return False


def _bound(
    spec: _options.Spec,
    time: object,
    sources: list[Source],
    origins: list[Origin],
    reading: Reading,
) -> list[str]:
    """The word for `from_` or `to`. A time in a zone is put on the clock of the data."""
    if isinstance(time, str) and _WITH_OFFSET.fullmatch(time):
        time = pd.Timestamp(time)
    if not isinstance(time, datetime.datetime) or time.tzinfo is None:
        return _options.words(spec, time)
    zones = _zones(origins) or [datetime.timezone.utc] * reading.in_utc
    if not zones:
        clock = time.replace(tzinfo=None)
        warn(
            [
                f"{spec.keyword} is in a zone, but no frame's index is, so it is taken as {clock} "
                "on the clock that the data are written in"
            ]
        )
        return _options.words(spec, time)
    if spec.keyword == "to" and time.time() == time.astimezone(zones[0]).time() == datetime.time():
        # The data's own midnight stands for its whole day, as it does without a zone.
        time = time.replace(hour=23, minute=59, second=59, microsecond=999_999)
    zone = datetime.timezone.utc if _is_read_in_utc(sources, origins) else zones[0]
    return [time.astimezone(zone).replace(tzinfo=None).isoformat()]
