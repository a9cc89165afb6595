"""A study on threads, and on a local Dask cluster with as many worker processes.

python crates/python/bench/cluster.py SAMPLES
"""

import os
import sys
import time

import pandas as pd
from distributed import Client, get_task_stream

import robfolio


def timed(prices: pd.DataFrame, samples: int, client: Client | None = None) -> tuple[float, str]:
    start = time.perf_counter()
    result = robfolio.study(
        "exceedance", prices, estimator="mcd", max_risk=0.005, samples=samples, client=client
    )
    return time.perf_counter() - start, result.to_json()


def main(samples: int) -> None:
    prices, cores = robfolio.read(example="fx"), os.cpu_count() or 1
    threads, expected = timed(prices, samples)
    print(f"{cores} threads: {threads:.1f} s")
    with Client(
        n_workers=cores, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as client:
        with get_task_stream(client) as stream:
            workers, result = timed(prices, samples, client=client)
        assert result == expected
        print(f"{cores} workers: {workers:.1f} s, {workers / threads - 1:+.1%}")
        spans = [span for task in stream.data for span in task["startstops"]]
        busy = sum(span["stop"] - span["start"] for span in spans if span["action"] == "compute")
        print(f"the workers computed for {busy / cores / workers:.1%} of that")
        # With next to no work in a range, what is left is the cost of having one.
        ranges, start, cpu = 16 * cores, time.perf_counter(), time.process_time()
        robfolio.study(
            "exceedance", prices, method="max-return", max_risk=0.005, samples=ranges, client=client
        )
        wall, cpu = time.perf_counter() - start, time.process_time() - cpu
        print(f"a range: {1000 * wall * cores / ranges:.1f} ms of a worker's time at most,")
        print(f"and {1000 * cpu / ranges:.1f} ms of CPU in the client and the scheduler")


if __name__ == "__main__":
    main(int(sys.argv[1]))
