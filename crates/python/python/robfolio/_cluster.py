"""A study in ranges of its replications, on a Dask cluster."""

import uuid
import warnings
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


def run(client: Any, request: Request) -> _robfolio.Outcome:
    """The whole study, equal to that of one machine."""
    if not hasattr(client, "nthreads"):
        raise TypeError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise TypeError("client must not be asynchronous; make it with asynchronous=False")
    total = request.job().replications or 1
    threads = max(sum(client.nthreads().values()), _LEAST_THREADS)
    count = min(total, _RANGES_PER_THREAD * threads)
    ends = [total * place // count for place in range(count + 1)]
    starts, stops = zip(*pairwise(ends), strict=True)
    token = uuid.uuid4().hex
    # As a task, the data goes to the scheduler once and from there to each worker once. Scattered
    # data would die with the workers that hold it; a task's result is made again.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        parcel = client.submit(_hold, _Parcel(request.portable()), key=f"robfolio_data-{token}")
    keys = [(f"robfolio_range-{token}", start) for start in starts]
    futures = client.map(_run_range, [parcel] * count, starts, stops, key=keys)
    try:
        return _robfolio.merge(client.gather(futures))
    finally:
        client.cancel([parcel, *futures])
