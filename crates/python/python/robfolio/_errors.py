"""Exceptions and warnings, with the command line's flags reworded as Python's keywords."""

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


_FLAG = re.compile(r"(?<![\w'/.-])(?:--([a-z]+(?:-[a-z]+)*)|-([em])\b)(?: ([a-z]+(?:-[a-z]+)*))?")
_SHORT = {"e": "estimator", "m": "method"}
_PHRASES = {
    "give files or a folder, - for standard input, or --example fx": (
        "give a frame, an array, a path, or --example fx"
    ),
    "give files or --example": "give data or --example",
    "--holdings FILE": "--holdings",
}


def reword(message: str, rename: Callable[[str, str | None], str | None] | None = None) -> str:
    """Turns `--max-risk` into `max_risk`, and `-e mcd` into `estimator="mcd"`.

    `rename` may give other words for a flag and its value.
    """

    def keyword(match: re.Match[str]) -> str:
        flag, word = match[1] or _SHORT[match[2]], match[3]
        spec = _options.by_flag().get(flag)
        if spec is None:
            return match[0]
        value = word if word in spec.choices else None
        rest = f" {word}" if word and not value else ""
        usual = f'{spec.keyword}="{value}"' if value else spec.keyword
        return ((rename and rename(flag, value)) or usual) + rest

    for phrase, ours in _PHRASES.items():
        message = message.replace(phrase, ours)
    return _FLAG.sub(keyword, message)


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
