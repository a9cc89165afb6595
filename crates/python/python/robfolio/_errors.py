"""Exceptions and warnings, with the settings that they name spelled as Python's keywords."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable

from . import _options, _robfolio


class DataError(ValueError):
    """The data cannot be read, or cannot support what was asked of it."""


class InfeasibleError(ValueError):
    """No portfolio meets the limits and constraints."""


class RobfolioWarning(UserWarning):
    """Something in the data or the options that the result should be read with."""


# How the engine names a setting: `max_risk`, or with a value `estimator=mcd`.
_SETTING = re.compile(r"`([a-z_]+)(?:=([a-z-]+))?`")
# The advice that only holds for files.
_PHRASES = {
    "give files or a folder, - for standard input,": "give a frame, an array, a path,",
    "give files or `example`": "give data or `example`",
    "`holdings` FILE": "`holdings`",
}


def reword(message: str, rename: Callable[[str, str | None], str | None] | None = None) -> str:
    """Spells the settings in a message as `max_risk` and `estimator="mcd"`.

    `rename` may give other words for an option and its value.
    """

    def keyword(match: re.Match[str]) -> str:
        flag, value = match[1].replace("_", "-"), match[2]
        spec = _options.by_flag().get(flag)
        if spec is None:
            return match[0]
        usual = f'{spec.keyword}="{value}"' if value else spec.keyword
        return (rename and rename(flag, value)) or usual

    for phrase, ours in _PHRASES.items():
        message = message.replace(phrase, ours)
    return _SETTING.sub(keyword, message)


def exception(failure: _robfolio.Failure, reword: Callable[[str], str] = reword) -> Exception:
    """The public exception for one of the extension's."""
    kind, message = failure.args
    if kind == "file":
        return (FileNotFoundError if "no such file" in message else OSError)(reword(message))
    kinds = {"usage": ValueError, "infeasible": InfeasibleError, "data": DataError}
    return kinds[kind](reword(message))


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called this package."""
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("robfolio."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, RobfolioWarning, stacklevel=level)
