"""A call as plain values, which can be run here or sent to a worker."""

import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from . import _options, _robfolio, _sources
from ._labels import Origin
from ._sources import Data, Source

# The options that take data, each with what makes a source of its value.
_SIDES: dict[str, Callable[[Any], Source]] = {
    "factors": lambda data: _sources.source(data)[0],
    "holdings": _sources.holdings,
    "resample-file": _sources.resamples,
}


class Request(NamedTuple):
    command: str
    options: list[tuple[str, list[str]]]
    data: list[Source]
    sides: dict[str, Source]

    def job(self, *more: tuple[str, list[str]]) -> _robfolio.Job:
        return _robfolio.Job(self.command, [*more, *self.options], self.data, self.sides)

    def portable(self) -> "Request":
        sides = {flag: _sources.portable(side) for flag, side in self.sides.items()}
        return self._replace(data=[_sources.portable(one) for one in self.data], sides=sides)


def request(
    command: str, data: "Data | None", keywords: Mapping[str, Any]
) -> tuple[Request, list[Origin]]:
    """The request, and the labels of its data."""
    in_utc = keywords.get("timezone") is not None
    options, sides = [], {}
    for name, value in keywords.items():
        spec = _options.find(command, name)
        if value is None or (spec.is_switch and value is False):
            continue
        if spec.flag in _SIDES:
            sides[spec.flag] = _SIDES[spec.flag](value)
            # The driver still checks the option against the others, and records it.
            value = os.fsdecode(value) if isinstance(value, str | os.PathLike) else "(in memory)"
        options.append((spec.flag, _options.words(spec, value)))
    sources, origins = _sources.sources(data, in_utc)
    return Request(command, options, sources, sides), origins
