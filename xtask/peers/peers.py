"""The Python side of `cargo xtask bench`.

Usage: peers.py TASK FOLDER RUNS, or peers.py version PACKAGE. It prints the seconds and the
objective of each run. Each task imports its own peer, and only its call is timed.
"""

import importlib.metadata
import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# The call, which takes a seed, and the objective of its result.
Task = tuple[Callable[[int], Any], Callable[[Any], float]]


def load(folder: Path, name: str = "data.csv") -> Array:
    return np.loadtxt(folder / name, delimiter=",")


def no_objective(_: object) -> float:
    return math.nan


def mcd(folder: Path) -> Task:
    from sklearn.covariance import MinCovDet

    x = load(folder)
    rows, assets = x.shape
    half = (rows + assets + 1) // 2
    size = math.floor(2 * half - rows + 2 * (rows - half) * 0.75)
    return (
        lambda seed: MinCovDet(support_fraction=(size + 0.5) / rows, random_state=seed).fit(x),
        # Above 500 rows its subset may have another size, and then the determinants say nothing.
        lambda fit: (
            float(np.linalg.slogdet(np.cov(x[fit.raw_support_].T))[1])
            if fit.raw_support_.sum() == size
            else math.nan
        ),
    )


def sample(folder: Path) -> Task:
    from sklearn.covariance import EmpiricalCovariance

    x = load(folder)
    return lambda _: EmpiricalCovariance().fit(x), no_objective


def ledoit_wolf(folder: Path) -> Task:
    from sklearn.covariance import LedoitWolf

    x = load(folder)
    return lambda _: LedoitWolf().fit(x), no_objective


def cell_mcd(folder: Path) -> Task:
    """RobPy needs NumPy below 2.2, and so an environment of its own."""
    from robpy.covariance import CellMCD  # type: ignore[import, unused-ignore]

    x = load(folder)
    places = np.arange(x.shape[1])
    truth = 0.9 ** np.abs(places[:, None] - places)

    def steins_loss(fit: Any) -> float:
        ratio = np.linalg.solve(truth, fit.covariance_)
        return float(np.trace(ratio) - np.linalg.slogdet(ratio)[1] - len(ratio))

    return lambda _: CellMCD().fit(x.copy()), steins_loss


def cm_iewma(folder: Path) -> Task:
    """The forecasts for the days after the first 500, from its authors' five experts."""
    import pandas as pd
    from cvx.covariance.combination import from_ewmas  # type: ignore[import, unused-ignore]

    returns = pd.DataFrame(load(folder))
    half_lives = [(10, 21), (21, 63), (63, 125), (125, 250), (250, 500)]

    def forecast(_: int) -> list[Any]:
        # Its experts warm up on the first rows, and give no matrices until just before these days.
        combination = from_ewmas(returns, half_lives, min_periods_vola=20, min_periods_cov=460)
        return list(combination.solve(window=10, times=returns.index[499:-1]))

    return forecast, no_objective


def min_variance(folder: Path) -> Task:
    from pypfopt import EfficientFrontier

    covariance = np.cov(load(folder).T)

    def solve(_: int) -> Array:
        return np.array(list(EfficientFrontier(None, covariance).min_volatility().values()))

    return solve, lambda weights: 100 * math.sqrt(weights @ covariance @ weights)


def erc(folder: Path) -> Task:
    from skfolio.moments import BaseCovariance
    from skfolio.optimization import RiskBudgeting
    from skfolio.prior import EmpiricalPrior

    x = load(folder)
    covariance = np.cov(x.T)

    class Given(BaseCovariance):  # type: ignore[misc]
        """Spares skfolio the estimate, which is not timed on our side either."""

        def __init__(self) -> None:
            pass

        def fit(self, *_: object) -> "Given":
            self.covariance_ = covariance
            return self

    def spread(weights: Array) -> float:
        contributions = weights * (covariance @ weights)
        return float(np.ptp(contributions) / contributions.mean())

    prior = EmpiricalPrior(covariance_estimator=Given())
    return lambda _: RiskBudgeting(prior_estimator=prior).fit(x).weights_, spread


def chance(folder: Path) -> Task:
    import cvxpy

    x, resamples = load(folder), load(folder, "resamples.csv").astype(int)
    cap = x.mean(axis=1).std(ddof=1)

    def solve(_: int) -> float:
        weights = cvxpy.Variable(x.shape[1], nonneg=True)
        roots = [np.linalg.cholesky(np.cov(x[rows].T)).T / cap for rows in resamples]
        cones = [cvxpy.norm(root @ weights) <= 1 for root in roots]
        goal = cvxpy.Minimize(-100 * x[resamples].mean(axis=(0, 1)) @ weights)
        for _discards in range(6):
            value = cvxpy.Problem(goal, [cvxpy.sum(weights) == 1, *cones]).solve(solver="CLARABEL")
            del cones[int(np.argmax([cone.dual_value for cone in cones]))]
        return float(value)

    return solve, float


def mandate(folder: Path) -> Task:
    """The problem of `mandate_pipeline` in portfolios.rs. Shorts of 0.3 are a gross of 1.6."""
    from skfolio.model_selection import WalkForward, cross_val_predict
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    x = load(folder)
    sectors = np.array([np.arange(x.shape[1]) % 10 == sector for sector in range(10)], dtype=float)
    model = MeanRisk(
        objective_function=ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=10,
        min_weights=-0.02,
        max_weights=0.05,
        max_short=0.3,
        transaction_costs=0.001 / 21,
        left_inequality=np.vstack([sectors, -sectors]),
        right_inequality=np.repeat([0.15, -0.05], 10),
    )

    def first_loss(walk: Any) -> float:
        weights = walk[0].weights
        gains = x[:500] @ weights
        cost = 0.001 / 21 * np.abs(weights).sum()
        return float(100 * (10 * gains.var(ddof=1) + cost - gains.mean()))

    return lambda _: cross_val_predict(model, x, cv=WalkForward(21, 500)), first_loss


def hrp_pypfopt(folder: Path) -> Task:
    import pandas as pd
    from pypfopt import HRPOpt

    covariance = pd.DataFrame(load(folder)).cov()
    return lambda _: HRPOpt(cov_matrix=covariance).optimize("single"), no_objective


def hrp_skfolio(folder: Path) -> Task:
    """skfolio starts from the returns, and its two covariances are a small part of its time."""
    from skfolio.cluster import HierarchicalClustering, LinkageMethod
    from skfolio.optimization import HierarchicalRiskParity

    x = load(folder)
    clusters = HierarchicalClustering(linkage_method=LinkageMethod.SINGLE, max_clusters=2)
    model = HierarchicalRiskParity(hierarchical_clustering_estimator=clusters)
    return lambda _: model.fit(x), no_objective


def min_cvar(folder: Path) -> Task:
    """Rockafellar and Uryasev's program, over the weights, the value at risk and the excesses."""
    from scipy import optimize, sparse

    percents = 100 * load(folder)
    rows, assets = percents.shape
    costs = np.concatenate([np.zeros(assets), [1], np.full(rows, 1 / (0.05 * rows))])
    excesses = sparse.hstack([-percents, -np.ones((rows, 1)), -sparse.eye(rows)], format="csc")
    budget = [np.arange(assets + 1 + rows) < assets]
    bounds = [(0, None)] * assets + [(None, None)] + [(0, None)] * rows

    def solve(_: int) -> float:
        return float(optimize.linprog(costs, excesses, np.zeros(rows), budget, [1], bounds).fun)

    return solve, float


def from_file(folder: Path) -> Task:
    import pandas as pd
    from pypfopt import EfficientFrontier
    from sklearn.covariance import ledoit_wolf

    def solve(_: int) -> tuple[Array, Array]:
        prices = pd.read_csv(folder / "prices.csv", index_col=0, parse_dates=True)
        covariance = ledoit_wolf(prices.pct_change().iloc[1:])[0]
        weights = EfficientFrontier(None, covariance).min_volatility()
        return np.array(list(weights.values())), covariance

    return solve, lambda found: 100 * math.sqrt(found[0] @ found[1] @ found[0])


def read(folder: Path) -> Task:
    import pandas as pd

    return lambda _: pd.read_csv(folder / "prices.csv", index_col=0, parse_dates=True), no_objective


def read_polars(folder: Path, threads: int = 1) -> Task:
    # polars sizes its pool when it is imported.
    os.environ["POLARS_MAX_THREADS"] = str(threads)
    import polars as pl

    return lambda _: pl.read_csv(folder / "prices.csv", try_parse_dates=True), no_objective


def read_polars_on_two(folder: Path) -> Task:
    return read_polars(folder, 2)


def main(name: str, *arguments: str) -> None:
    if name == "version":
        print(importlib.metadata.version(arguments[0]))
        return
    call, objective = globals()[name](Path(arguments[0]))
    runs, spent = 0, 0.0
    while runs < int(arguments[1]) or spent < 0.5:
        start = time.perf_counter()
        result = call(runs)
        seconds = time.perf_counter() - start
        print(seconds, objective(result))
        runs, spent = runs + 1, spent + seconds


if __name__ == "__main__":
    main(*sys.argv[1:])
