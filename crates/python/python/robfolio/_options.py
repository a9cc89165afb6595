"""From keywords to the words of the command line's flags. The driver knows which there are."""

import datetime
import difflib
import functools
import inspect
import keyword
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from . import _robfolio

STUDIES = ("random-portfolios", "exceedance", "utility", "contamination")
_COMMANDS = (
    "inspect",
    "estimate",
    "optimize",
    "frontier",
    "realized",
    "backtest",
    "score",
    "risk",
    "simulate",
)

# The flags for files of output, with what does their work in Python.
_OUTPUTS = {
    "format": "use the result's to_json() or its frames",
    "output": "use the result's to_json(path) or its frames",
    "report": "use the result's to_html(path)",
    "truth": "use the result's truth",
    "range": "give client= to share a study out",
}

_FLAG = re.compile(r"--([a-z-]+)")

_HELP = {
    "group": "Limits on summed weights: {name: (assets, least, most)}, with None for no limit",
    "holdings": "What is held: a Series or dict of weights by asset, a Series named like shares or "
    "market_value, a frame, or a file",
    "budget": "The sum of the weights, or (least, most); the rest is cash [default: 1]",
    "limit": "Such as 'each sector <= 0.3', or a list of them",
    "view": "Such as 'A - B = 0.002 @ 0.5', or a list of them",
    "resample-file": "The row indices of each resample: an array, lists, or a file",
}

_BY_ASSET = "a Series, a dict or an array, by asset"
# What Python adds to the command line's help.
_ALSO = {
    "estimator": "a scikit-learn or skfolio estimator, or a dict of them by name",
    "asset-table": "a frame, or a dict of columns",
    "covariance": "a frame or an array",
    "weights": "a frame with a row for each date",
    "min-weight": _BY_ASSET,
    "max-weight": _BY_ASSET,
    "mean": _BY_ASSET,
    "cost": _BY_ASSET,
}


class Spec(NamedTuple):
    flag: str
    help: str
    # A switch, a word, a path, a list between commas, or a flag that is repeated.
    form: str
    # The Rust type of its value.
    value_type: str
    choices: list[str]

    @property
    def keyword(self) -> str:
        return self.flag.replace("-", "_") + "_" * keyword.iskeyword(self.flag)


@functools.cache
def of(command: str) -> dict[str, Spec]:
    """A command's options, by keyword."""
    specs = (Spec(*spec) for spec in _robfolio.specs(command))
    return {spec.keyword: spec for spec in specs if spec.flag not in _OUTPUTS}


@functools.cache
def by_flag() -> dict[str, Spec]:
    """The options of all commands."""
    commands = (*_COMMANDS, *(f"study {name}" for name in STUDIES))
    return {spec.flag: spec for command in commands for spec in of(command).values()}


def find(command: str, name: str) -> Spec:
    """The option with that keyword."""
    specs = of(command)
    if name in specs:
        return specs[name]
    function = "read" if command == "inspect" else command
    near = difflib.get_close_matches(name, specs, n=1)
    hint = f"did you mean {near[0]}?" if near else f"help(robfolio.{function.split()[0]}) has all"
    raise TypeError(f"{function} takes no option {name!r}; {_OUTPUTS.get(name, hint)}")


def words(spec: Spec, value: object) -> list[str]:
    """What the flag would be given."""
    if isinstance(value, str):
        return value.split(",") if spec.form == "list" else [value]
    if isinstance(value, Mapping) and spec.flag == "group":
        return [_group(name, limits) for name, limits in value.items()]
    if spec.flag == "budget" and isinstance(value, tuple | list):
        return [":".join(map(_word, value))]
    if isinstance(value, Mapping) and spec.flag != "assets":
        raise TypeError(f"{spec.keyword} takes no value by name; give a plain value or a list")
    if isinstance(value, Iterable) and not isinstance(value, bytes) and np.iterable(value):
        items = [str(item) if spec.flag == "assets" else _word(item) for item in value]
        return [",".join(items)] if spec.flag == "columns" else items
    return [_word(value)]


def _word(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _word(value.astype(f"{value.dtype.kind}8[us]").item())
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        return f"{_word(value / datetime.timedelta(milliseconds=1))}ms"
    return str(value)


def _group(name: object, limits: object) -> str:
    if not isinstance(limits, tuple | list) or len(limits) != 3:
        raise ValueError(f"group {name!r}: give (assets, least, most), like (['A', 'B'], 0, 0.4)")
    assets, *ends = limits
    least, most = ("" if end is None else _word(end) for end in ends)
    names = assets if isinstance(assets, str) else ",".join(map(str, assets))
    return f"{name}={names}:{least}:{most}"


Function = TypeVar("Function", bound=Callable[..., Any])


def documented(*commands: str) -> Callable[[Function], Function]:
    """Lists the commands' options in a function's help, and in its signature for completion."""

    def decorate(function: Function) -> Function:
        specs = {name: spec for command in commands for name, spec in of(command).items()}
        lines = ["Options, as on the command line; None stands for the default:", ""]
        for name, spec in specs.items():
            unsaid = any(choice not in spec.help for choice in spec.choices)
            choices = f" ({', '.join(spec.choices)})" if unsaid else ""
            text = _FLAG.sub(
                lambda flag: flag[1].replace("-", "_"), _HELP.get(spec.flag, spec.help)
            )
            has_more = spec.flag in _ALSO and (spec.flag == "estimator" or "asset_table" in specs)
            also = f". Also {_ALSO[spec.flag]}" if has_more else ""
            lines.append(f"{name}: {text}{choices}{also}")
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
        signature, kind = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *fixed, _ = signature.parameters.values()
        options = [inspect.Parameter(name, kind, default=None) for name in specs]
        vars(function)["_specs"] = specs
        vars(function)["__signature__"] = signature.replace(parameters=[*fixed, *options])
        return function

    return decorate
