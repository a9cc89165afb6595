"""Work on a Dask cluster: a study in ranges, a backtest by strategy and a score by estimator."""

import uuid
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from . import _robfolio
from ._errors import exception
from ._request import Request

# Enough that the last range keeps the others waiting briefly, and that a lost one is little work.
_RANGES_PER_THREAD = 16
# A cluster that is still starting, or that grows with its load, counts as having so many threads.
_LEAST_THREADS = 2


class _Parcel:
    """Keeps Dask from searching the request for tasks, and from rebuilding its tuples."""

    def __init__(self, request: Request) -> None:
        self.request = request

    def __sizeof__(self) -> int:
        # Dask moves tasks between workers by the size of their inputs. Each worker needs this one
        # whichever ranges it runs, so its size must not keep the ranges where it first arrives.
        return 0


def _hold(parcel: _Parcel) -> _Parcel:
    return parcel


def _run_range(parcel: _Parcel, start: int, stop: int) -> str:
    try:
        # The request's own `threads`, if it has any, comes later and wins.
        return parcel.request.job(("range", [f"{start}..{stop}"]), ("threads", ["1"])).run().json()
    except _robfolio.Failure as failure:
        raise exception(failure) from None


def _solve_part(parcel: _Parcel, place: int, threads: int) -> str:
    try:
        return parcel.request.job(("threads", [str(threads)])).solve_part(place)
    except _robfolio.Failure as failure:
        raise exception(failure) from None


def run(client: Any, request: Request) -> _robfolio.Outcome:
    """The whole study, backtest or score, equal to that of one machine."""
    if not hasattr(client, "nthreads"):
        raise TypeError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise TypeError("client must not be asynchronous; make it with asynchronous=False")
    threads = list(client.nthreads().values())
    if request.command.startswith("study"):
        return _study(client, request, threads)
    return _walk(client, request, threads)


def _study(client: Any, request: Request, threads: list[int]) -> _robfolio.Outcome:
    total = request.job().replications or 1
    count = min(total, _RANGES_PER_THREAD * max(sum(threads), _LEAST_THREADS))
    ends = [total * place // count for place in range(count + 1)]
    return _robfolio.merge(_gather(client, request, _run_range, list(pairwise(ends))))


def _walk(client: Any, request: Request, threads: list[int]) -> _robfolio.Outcome:
    # Files are read once, so that all parts are of the same data.
    request = request.portable()
    count = request.job().count_parts()
    # With fewer parts than threads, each takes its share of those on its worker.
    each = max(1, min(sum(threads) // max(count, 1), min(threads, default=1)))
    parts = _gather(client, request, _solve_part, [(place, each) for place in range(count)])
    return request.job().join(parts)


def _gather(
    client: Any, request: Request, task: Callable[..., str], arguments: list[tuple[int, int]]
) -> list[str]:
    """What `task` gives for the request with each of the arguments, in their order."""
    token = uuid.uuid4().hex
    # As a task, the data goes to the scheduler once and from there to each worker once. Scattered
    # data would die with the workers that hold it; a task's result is made again.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        parcel = client.submit(_hold, _Parcel(request.portable()), key=f"robfolio_data-{token}")
    keys = [(f"robfolio_part-{token}", place) for place in range(len(arguments))]
    futures = client.map(task, [parcel] * len(keys), *zip(*arguments, strict=True), key=keys)
    try:
        parts: list[str] = client.gather(futures)
        return parts
    finally:
        client.cancel([parcel, *futures])
