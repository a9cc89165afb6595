"""An estimator's parameters, checked and in the extension's terms."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _robfolio

DEFAULTS = _robfolio.defaults()

Consistency: TypeAlias = Literal["quantile", "median"]
RandomState: TypeAlias = int | np.random.RandomState | np.random.Generator | None


@dataclass(slots=True)
class Settings:
    store_precision: bool
    coverage: float | None = None
    support_fraction: float | None = None
    half_support: bool = False
    starts: int | None = None
    seed: int | None = None
    median: bool = False
    assume_centered: bool = False
    maximum_likelihood: bool = False
    memory: float | None = None
    periods_per_year: float | None = None


def refusal(name: str, allowed: str, value: object) -> ValueError:
    return ValueError(f"{name} must be {allowed}, but is {value!r}")


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise refusal(name, "True or False", value)
    return bool(value)


def coverage(value: Any) -> float:
    if not isinstance(value, Real) or not 0.5 <= float(value) <= 1:
        raise refusal("coverage", "from 0.5 to 1", value)
    return float(value)


def positive(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise refusal(name, "a number above 0", value)
    return float(value)


def memory(value: Any) -> float:
    return positive("memory", value)


def starts(value: Any) -> int | None:
    if value is None:
        return None
    if not isinstance(value, Integral) or not 1 <= int(value) < 2**32:
        raise refusal("starts", "None or a whole number from 1 to 1000000", value)
    return int(value)


def is_median(value: object) -> bool:
    if not isinstance(value, str) or value not in ("quantile", "median"):
        raise refusal("consistency", "'quantile' or 'median'", value)
    return value == "median"


def seed(value: Any) -> int | None:
    """A number is the command line's seed, and a generator draws one."""
    if value is None:
        return None
    if isinstance(value, np.random.RandomState | np.random.Generator):
        return int.from_bytes(value.bytes(8), "little")
    if not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise refusal("random_state", "None, a whole number from 0 or a NumPy generator", value)
    return int(value)
