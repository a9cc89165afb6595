"""The types of the functions' keywords. Only type checkers and editors read this."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._sources import Frame

Integer: TypeAlias = "int | np.integer[Any]"
Number: TypeAlias = "float | np.floating[Any] | np.integer[Any]"
# A figure per period, or one like "4%/yr".
Amount: TypeAlias = "Number | str"
Date: TypeAlias = "str | int | datetime.date | np.datetime64 | pd.Period"
Duration: TypeAlias = "str | datetime.timedelta | np.timedelta64"
File: TypeAlias = "str | os.PathLike[str] | IO[Any]"

ByAsset: TypeAlias = "pd.Series[Any] | Mapping[Any, Amount] | NDArray[Any] | Sequence[Number]"
Table: TypeAlias = "Frame | pd.Series[Any] | Mapping[Any, Any] | File"
Groups: TypeAlias = "Mapping[str, Sequence[Any]] | str | Iterable[str]"


class Fits(Protocol):
    """An estimator in scikit-learn's style."""

    def fit(self, X: Any, /) -> Any: ...


OneEstimator: TypeAlias = "str | Fits | Callable[[pd.DataFrame], pd.DataFrame | ArrayLike]"
Estimator: TypeAlias = "OneEstimator | Mapping[str, OneEstimator]"
Estimators: TypeAlias = "Estimator | Iterable[Estimator]"

Strategy: TypeAlias = "Callable[..., ByAsset] | Fits"
Strategies: TypeAlias = "Mapping[str, Strategy] | Sequence[Strategy] | Strategy"
