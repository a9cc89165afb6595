from typing import Any, Protocol, final

import numpy as np
from numpy.typing import NDArray

from ._sources import Source

__version__: str

class Failure(Exception): ...

class _Settings(Protocol):
    coverage: float | None
    subset_size: int | None
    starts: int | None
    seed: int | None
    median: bool
    assume_centered: bool
    maximum_likelihood: bool
    store_precision: bool
    memory: float | None
    periods_per_year: float | None
    times: list[int] | None

@final
class Outcome:
    def warnings(self) -> list[str]: ...
    def tree(self) -> dict[str, Any]: ...
    def text(self) -> str: ...
    def json(self) -> str: ...
    def html(self) -> str: ...

@final
class Job:
    def __new__(
        cls,
        name: str,
        options: list[tuple[str, list[str]]],
        data: list[Source],
        sides: dict[str, Source],
    ) -> Job: ...
    @property
    def replications(self) -> int | None: ...
    def run(self) -> Outcome: ...

def defaults() -> dict[str, float]: ...
def estimators() -> list[tuple[str, list[str]]]: ...
def fit(
    name: str, settings: _Settings, assets: list[str] | None, values: NDArray[np.float64]
) -> tuple[dict[str, Any], list[str]]: ...
def members(path: str) -> list[str] | None: ...
def merge(parts: list[str]) -> Outcome: ...
def specs(name: str) -> list[tuple[str, str, bool, bool, list[str]]]: ...
def write(path: str, text: str) -> None: ...
