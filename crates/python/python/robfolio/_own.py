"""The caller's own estimators and strategies: their names, their windows and their answers."""

from __future__ import annotations

import inspect
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _options
from ._labels import Labels
from ._sources import Floats

if TYPE_CHECKING:
    from .covariance._settings import Settings

# The assets, the rows' times in microseconds if they have any, and the returns.
Window: TypeAlias = tuple[list[str], NDArray[np.int64] | None, Floats]

# What the engine reads as the end of a name.
_SEPARATORS = re.compile(r"[,:/]")
# A solver's or single precision's rounding, as a share of the two volatilities' product.
_ROUNDING = 1e-5


@dataclass
class Own:
    """What a call was given as objects, by the names that its results use."""

    # Our own classes, which run without Python: the entry of the driver's table, and its settings.
    natives: dict[str, tuple[str, Settings]] = field(default_factory=dict)
    estimators: dict[str, Any] = field(default_factory=dict)
    strategies: dict[str, Any] = field(default_factory=dict)
    # If there is code to call, its frames get the caller's labels.
    labels: Labels | None = None

    @property
    def has_code(self) -> bool:
        return bool(self.estimators or self.strategies)

    @property
    def strategy_names(self) -> list[str]:
        return list(self.strategies)

    @property
    def accepts_gaps(self) -> dict[str, bool]:
        return {name: _allows_nan(one) for name, one in self.estimators.items()}

    def add_estimators(self, given: object) -> list[str]:
        """Keeps the objects among `given`, and gives the words of the option."""
        words = []
        for word, estimator in _named_estimators(given):
            words.append(word)
            if isinstance(estimator, str):
                continue
            name = word.partition(":")[0]
            earlier = self.estimators.get(name, estimator)
            if name in self.natives or earlier is not estimator:
                raise ValueError(f"two estimators are named {name!r}; name each in a dict")
            if native := getattr(estimator, "_native", lambda: None)():
                self.natives[name] = native
            else:
                self.estimators[name] = estimator
        return words

    def add_strategies(self, given: object) -> None:
        if isinstance(given, Mapping):
            named = list(given.items())
        else:
            functions = list(given) if isinstance(given, list | tuple) else [given]
            named = list(zip(_names(functions), functions, strict=True))
        for name, function in named:
            if isinstance(function, type) or not (callable(function) or hasattr(function, "fit")):
                raise TypeError(
                    f"strategies: {function!r} is no function from a frame of returns to weights; "
                    "give one like {'mine': lambda returns: {'A': 0.6, 'B': 0.4}}"
                )
            if not isinstance(name, str) or name.strip() in ("", "equal"):
                raise ValueError(f"strategies: {name!r} cannot be a name; give other text")
            self.strategies[name] = function

    def moments(self, name: str, window: Window) -> tuple[Floats, Floats]:
        """One estimator's location and covariance. The extension calls it."""
        returns = self._frame(window, None)
        estimator = self.estimators[name]
        # The estimator may change the frame that it is given.
        mean, assets, when = returns.mean(), returns.columns, _when(returns)
        with _noting(f"estimator {name!r}{when}"):
            if hasattr(estimator, "fit"):
                fitted = _fitted(estimator, returns)
                location = getattr(fitted, "location_", None)
                covariance = getattr(fitted, "covariance_", None)
            else:
                location, covariance = None, estimator(returns)
        who = f"the estimator {name!r}{when}"
        if covariance is None:
            raise TypeError(f"{who} gave no covariance; `fit` must set `covariance_`")
        return (
            _vector(mean if location is None else location, assets, who, "location"),
            _covariance(covariance, assets, who),
        )

    def weights(self, name: str, window: Window, period: int, held: list[float] | None) -> Floats:
        """One strategy's weights. The extension calls it."""
        returns = self._frame(window, period)
        strategy = self.strategies[name]
        assets, when = returns.columns, _when(returns)
        with _noting(f"strategy {name!r}{when}"):
            if hasattr(strategy, "fit"):
                weights = getattr(_fitted(strategy, returns), "weights_", None)
            elif _takes_holdings(strategy):
                holdings = pd.Series(np.zeros(len(assets)) if held is None else held, assets)
                weights = strategy(returns, holdings=holdings)
            else:
                weights = strategy(returns)
        return _vector(weights, assets, f"the strategy {name!r}{when}", "weight", omitted=0.0)

    def _frame(self, window: Window, period: int | None) -> pd.DataFrame:
        assets, micros, values = window
        assert self.labels is not None
        if micros is not None:
            rows = self.labels.stamps(micros.view("M8[us]"))
        elif period is not None:
            rows = self.labels.numbered(range(period - len(values), period))
        else:
            rows = pd.RangeIndex(len(values))
        return pd.DataFrame(values, rows, self.labels.assets(assets), copy=False)


def _named_estimators(given: object) -> list[tuple[str, Any]]:
    """Each estimator with its word for the option: a name, and perhaps `:window=N`."""
    if isinstance(given, str):
        return [(word, word) for word in given.split(",")]
    if isinstance(given, Mapping):
        return [_checked(word, estimator) for word, estimator in given.items()]
    is_one = hasattr(given, "fit") or not np.iterable(given)
    items: list[Any] = [given] if is_one else list(given)  # type: ignore[call-overload]
    names = iter(_names([one for one in items if not isinstance(one, str | Mapping)]))
    named = []
    for one in items:
        if isinstance(one, str):
            named.append((one, one))
        elif isinstance(one, Mapping):
            named += _named_estimators(one)
        else:
            named.append(_checked(next(names), one))
    return named


def _checked(word: object, estimator: object) -> tuple[str, Any]:
    if isinstance(estimator, str):
        if word != estimator:
            raise ValueError(
                f"estimator: {estimator!r} cannot be renamed; give its class from "
                f"robfolio.covariance, or a list like [{estimator!r}, {{'mine': Mine()}}]"
            )
        return estimator, estimator
    if isinstance(estimator, type):
        raise TypeError(f"estimator: give an object, not its class: {estimator.__name__}()")
    if not (hasattr(estimator, "fit") or callable(estimator)):
        raise TypeError(
            f"estimator: {estimator!r} is not a name, a scikit-learn covariance estimator or a "
            "function from a frame of returns to a covariance"
        )
    name = word.partition(":")[0] if isinstance(word, str) else ""
    if not isinstance(word, str) or not name or name != name.strip() or _SEPARATORS.search(name):
        raise ValueError(f"estimator: {word!r} cannot be a name; give text without , or /")
    if name in _options.by_flag()["estimator"].choices:
        raise ValueError(f"estimator: {name!r} is one of robfolio's; name yours otherwise")
    return word, estimator


def _names(objects: Sequence[object]) -> list[str]:
    """The names of their classes or functions, with what tells apart those that share one."""
    names = [str(getattr(one, "__name__", type(one).__name__)).strip("<>") for one in objects]
    shared = Counter(names)
    for place, one in enumerate(objects):
        if shared[names[place]] > 1 and hasattr(one, "get_params"):
            names[place] = " ".join(_SEPARATORS.sub(" ", repr(one)).split())
    seen: Counter[str] = Counter()
    for place, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            names[place] = f"{name}-{seen[name]}"
    return names


def _allows_nan(estimator: Any) -> bool:
    try:
        return bool(estimator.__sklearn_tags__().input_tags.allow_nan)
    except AttributeError:
        return False


def _fitted(estimator: Any, returns: pd.DataFrame) -> Any:
    """A fresh copy that is fitted, so that no window learns from another."""
    # scikit-learn takes a second to import, which other calls need not wait for.
    from sklearn.base import clone

    copy = clone(estimator, safe=False)
    copy.fit(returns)
    return getattr(copy, "best_estimator_", copy)


def _takes_holdings(function: Callable[..., Any]) -> bool:
    try:
        return "holdings" in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def _when(returns: pd.DataFrame) -> str:
    if isinstance(returns.index, pd.RangeIndex) and returns.index.start == 0:
        return ""
    return f", on the window to {str(returns.index[-1]).removesuffix(' 00:00:00')},"


@contextmanager
def _noting(who: str) -> Iterator[None]:
    """Lets an exception pass, with a note of the window where Python has notes."""
    try:
        yield
    except Exception as error:
        if sys.version_info >= (3, 11):
            error.add_note(f"raised in the {who.removesuffix(',')}")
        raise


def _numbers(values: object, who: str, what: str) -> Floats:
    if isinstance(values, pd.Series | pd.DataFrame):
        values = values.to_numpy(na_value=np.nan)
    elif isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
    try:
        if values is not None and not np.iscomplexobj(values):  # type: ignore[arg-type]
            return np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{who} gave {values!r:.80} for its {what}; give real numbers")


def _vector(
    given: object, assets: pd.Index[Any], who: str, what: str, omitted: float = np.nan
) -> Floats:
    """A number for each asset, from a Series or dict by name, or from an array by position."""
    if isinstance(given, Mapping | pd.Series):
        names = [str(name) for name, _ in given.items()]
        numbers = _numbers(
            given if isinstance(given, pd.Series) else list(given.values()), who, f"{what}s"
        )
        places = {str(asset): place for place, asset in enumerate(assets)}
        if numbers.ndim != 1 or len(set(names)) < len(names):
            raise ValueError(f"{who} gave an asset several {what}s; give each one")
        values = np.full(len(assets), omitted)
        for name, number in zip(names, numbers, strict=True):
            if name in places:
                values[places[name]] = number
            elif number != 0:
                raise ValueError(
                    f"{who} gave a {what} to {name}, which is not among the window's columns: it "
                    "is misspelt, halted, delisted or too young"
                )
    else:
        values = _numbers(given, who, f"{what}s")
        if values.shape != (len(assets),):
            raise ValueError(f"{who} gave {what}s of shape {values.shape} for {len(assets)} assets")
    if not np.isfinite(values).all():
        place = int(np.argmin(np.isfinite(values)))
        raise ValueError(f"{who} gave {assets[place]} the {what} {values[place]}; give a number")
    return values


def _covariance(given: object, assets: pd.Index[Any], who: str) -> Floats:
    if isinstance(given, pd.DataFrame):
        if set(given.index) == set(given.columns) == set(assets):
            given = given.loc[assets, assets]
        elif not isinstance(given.columns, pd.RangeIndex):
            raise ValueError(f"{who} gave a covariance whose labels are not the window's columns")
    matrix = _numbers(given, who, "covariance")
    if matrix.shape != (len(assets), len(assets)):
        raise ValueError(
            f"{who} gave a covariance of shape {matrix.shape} for {len(assets)} assets"
        )
    scale = np.sqrt(np.abs(np.diag(matrix)))
    faults = {
        "is not a finite number": ~np.isfinite(matrix),
        "is negative": np.diag(np.diag(matrix) < 0),
    }
    if np.isfinite(matrix).all():
        is_uneven = np.abs(matrix - matrix.T) > _ROUNDING * np.outer(scale, scale)
        faults["differs above and below the diagonal"] = is_uneven
    for fault, cells in faults.items():
        if cells.any():
            row, column = np.argwhere(cells)[0]
            raise ValueError(
                f"{who} gave a covariance of {assets[row]} and {assets[column]} that {fault}"
            )
    matrix = (matrix + matrix.T) / 2
    scale[scale == 0] = 1
    try:
        np.linalg.cholesky(matrix / np.outer(scale, scale) + _ROUNDING * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        raise ValueError(
            f"{who} gave a matrix by which some portfolio has a variance below 0; make it "
            "positive semidefinite"
        ) from None
    return matrix
