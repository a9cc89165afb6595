"""The cost of a call from Python against the same call from Rust, at 250 rows of 20 assets.

cargo build --release -p robfolio-python --example reference
python crates/python/bench/overhead.py target/release/examples/reference
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import robfolio
from robfolio import covariance

CLASSES = {
    "mcd": covariance.MinCovDet,
    "det-mcd": covariance.DetMcd,
    "mve": covariance.Mve,
    "ogk": covariance.Ogk,
    "mrcd": covariance.Mrcd,
    "ledoit-wolf": covariance.LedoitWolf,
}
COMMANDS = [
    ("estimate", "mcd"),
    ("optimize", "mcd"),
    ("optimize", "shrinkage"),
    ("backtest", "mcd"),
]
ROUNDS, CALLS = 30, 7


def timed(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main(reference: str, folder: Path) -> None:
    frame = robfolio.simulate(asset_count=20, periods=250).values.pct_change().dropna()
    frame.to_csv(folder / "returns.csv", index_label="date")
    pipe = subprocess.PIPE
    rust = subprocess.Popen([reference, folder / "returns.csv"], stdin=pipe, stdout=pipe, text=True)
    assert rust.stdout is not None

    cases: dict[tuple[str, str], Callable[[], object]] = {}
    for name, kind in CLASSES.items():
        cases[f"fit {name}", "array"] = partial(kind().fit, frame.to_numpy().copy())
        cases[f"fit {name}", "frame"] = partial(kind().fit, frame)
    for command, name in COMMANDS:
        options = {"window": 120} if command == "backtest" else {}
        function = getattr(robfolio, command)
        cases[f"{command} {name}", "frame"] = partial(
            function, frame, input="returns", estimator=name, **options
        )

    print(f"{'call':20} {'data':6} {'Rust, ms':>9} {'Python':>7}")
    for (line, data), call in cases.items():
        # The two take turns, so that a busy machine slows both alike.
        theirs, ours = [], []
        for _ in range(ROUNDS):
            print("\n".join([line] * CALLS), file=rust.stdin, flush=True)
            theirs.append(median(float(rust.stdout.readline()) for _ in range(CALLS)))
            ours.append(median(timed(call) for _ in range(CALLS)))
        more = median(one / other for one, other in zip(ours, theirs, strict=True)) - 1
        print(f"{line:20} {data:6} {1000 * median(theirs):9.3f} {more:+7.0%}")
    rust.communicate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
