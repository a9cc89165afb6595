"""The estimators that forecast from the order of the rows."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import DataError
from .._labels import clock
from .._sources import Floats, is_written_dates, times_of, written_times
from . import _settings as check
from ._gaps import WithGaps
from ._settings import Settings


class _Forecast(WithGaps):
    row_weights_: Floats
    clipped_: NDArray[np.bool_]
    level_: float

    def __init__(
        self,
        *,
        store_precision: bool = True,
        memory: float = check.DEFAULTS["memory"],
        periods_per_year: float | None = None,
    ) -> None:
        self.store_precision = store_precision
        self.memory = memory
        self.periods_per_year = periods_per_year

    def _configure(self, settings: Settings) -> None:
        settings.memory = check.memory(self.memory)
        if self.periods_per_year is not None:
            settings.periods_per_year = check.positive("periods_per_year", self.periods_per_year)

    def _times(self, X: Any) -> list[int] | None:
        if not isinstance(X, pd.DataFrame):
            return None
        times = times_of(X.index)
        if times is None and (X.index.nlevels > 1 or not is_written_dates(X.index)):
            return None
        micros = written_times(X.index) if times is None else clock(times, in_utc=True)
        if micros is None:
            raise DataError(
                "the index looks like dates, but they repeat or can be read in two ways; convert "
                "it with pd.to_datetime"
            )
        listed: list[int] = micros.tolist()
        return listed


class Tempered(_Forecast):
    """The next period's covariance. Turbulent rows count less in its shape, and fully in its level.

    The rows must be in order, oldest first. NaN is a return that is not known.

    Parameters
    ----------
    store_precision : bool
        Whether to keep the inverse covariance in `precision_`.
    memory : float
        Multiplies every half-life. A longer memory trades less and reacts later.
    periods_per_year : float or None
        What the half-lives follow. None goes by a frame's dates, and takes other rows for days.

    Attributes
    ----------
    location_, covariance_, precision_
        The mean of the rows, and the forecast about zero.
    row_weights_
        Each row's share in the correlations.
    clipped_
        The mask of the returns that counted for less than their size.
    level_
        The forecast volatility over that of all the rows, in the median asset.
    """

    _name = "tempered"


class Iewma(_Forecast):
    """Exponentially weighted volatilities, and the slower correlations of the scaled returns.

    The parameters and attributes are as in `Tempered`.
    """

    _name = "iewma"
