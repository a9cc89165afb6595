"""A user's estimators and strategies, against the built-in ones that do the same."""

import json
import threading
import traceback

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import BaseEstimator
from sklearn.covariance import OAS, EmpiricalCovariance, LedoitWolf, ShrunkCovariance
from sklearn.model_selection import GridSearchCV

import robfolio
from robfolio import covariance
from robfolio.covariance import MinCovDet, Mrcd, Tempered
from robfolio.covariance._base import Estimator

WALK = {"window": 100, "every": 40}


def equal(returns):
    return np.full(returns.shape[1], 1 / returns.shape[1])


def test_scikit_learns_estimator_gives_the_numbers_of_ours(prices):
    def both(function, *arguments, **options):
        return [
            function(*arguments, estimator=one, **options) for one in (LedoitWolf(), "ledoit-wolf")
        ]

    theirs, ours = both(robfolio.estimate, prices)
    assert_allclose(theirs.scatter, ours.scatter, rtol=1e-10)
    assert_allclose(theirs.distances, ours.distances, rtol=1e-10)
    for options in ({}, {"method": "resampled", "max_risk": 0.05, "resamples": 10}):
        theirs, ours = both(robfolio.optimize, prices, **options)
        assert_allclose(theirs.weights, ours.weights, atol=1e-7)
    theirs, ours = both(robfolio.frontier, prices, points=3)
    assert_allclose(theirs.weights, ours.weights, atol=1e-7)
    theirs, ours = both(robfolio.backtest, prices, cost=0.01, max_turnover=0.1, **WALK)
    assert theirs.strategies.index[0] == "LedoitWolf/min-variance"
    assert_allclose(theirs.net_returns, ours.net_returns, atol=1e-9)
    theirs, ours = both(robfolio.score, prices, **WALK)
    assert_allclose(theirs.log_likelihoods, ours.log_likelihoods, rtol=1e-9)
    theirs, ours = both(robfolio.risk, prices, holdings={"oil": 0.5, "tin": 0.5})
    assert theirs.value_at_risk == pytest.approx(ours.value_at_risk)
    theirs, ours = both(robfolio.study, "utility", prices, samples=2, resamples=10)
    assert_allclose(*(one.results.select_dtypes(float) for one in (theirs, ours)), atol=1e-7)
    theirs, ours = both(robfolio.study, "contamination", samples=2, shares=0.1)
    assert_allclose(*(one.results.select_dtypes(float) for one in (theirs, ours)), rtol=1e-7)


@pytest.mark.parametrize("name", covariance.__all__)
def test_our_classes_run_without_python_and_give_what_they_fit(name, prices, monkeypatch):
    estimator = getattr(covariance, name)()
    returns = prices.pct_change()[1:]
    fitted = estimator.fit(returns).covariance_
    monkeypatch.setattr(Estimator, "fit", None)
    assert_array_equal(
        robfolio.estimate(returns, input="returns", estimator=estimator).scatter, fitted
    )
    size = {"subset_size": 53} if name == "MinCovDet" else {}
    ours = robfolio.backtest(prices, estimator=estimator, **WALK)
    named = robfolio.backtest(prices, estimator=estimator._name, **size, **WALK)
    assert_array_equal(ours.weights, named.weights)


def test_our_classes_keep_their_parameters_and_diagnostics(prices):
    ours = robfolio.estimate(prices, estimator=MinCovDet(support_fraction=0.9, random_state=4))
    named = robfolio.estimate(prices, estimator="mcd", subset_size=270, seed=4)
    assert ours.raw["subset"] == named.raw["subset"]
    ours = robfolio.optimize(prices, estimator=Tempered(memory=2, periods_per_year=52))
    named = robfolio.optimize(prices, estimator="tempered", memory=2, periods_per_year=52)
    assert ours.weights.equals(named.weights)
    with pytest.raises(ValueError, match="order"):
        robfolio.optimize(prices, estimator=Tempered(), method="resampled", max_risk=0.05)


def test_resampling_warns_of_an_estimator_that_may_go_by_the_order(prices):
    def recent(returns):
        return returns.tail(50).cov()

    options = {"method": "resampled", "max_risk": 0.05, "resamples": 5}
    with pytest.warns(robfolio.RobfolioWarning, match="fits recent on resampled rows") as caught:
        robfolio.backtest(prices, estimator=[recent, OAS(), Mrcd()], **options, **WALK)
    assert caught[0].filename == __file__


def test_a_subclass_that_fits_otherwise_is_called(prices):
    class Doubled(Mrcd):
        def fit(self, X, y=None):
            super().fit(X).covariance_ *= 2
            return self

    twice, once = (robfolio.estimate(prices, estimator=one).scatter for one in (Doubled(), Mrcd()))
    assert_allclose(twice, 2 * once, rtol=1e-9)


def test_estimators_are_named_and_never_fitted_in_place(prices):
    oas = OAS()
    search = GridSearchCV(ShrunkCovariance(), {"shrinkage": [0.1, 0.5]}, cv=2)
    estimators = ["sample:window=50", oas, Mrcd(), Mrcd(coverage=0.9), search]
    estimators.append({"my idea:window=50": lambda returns: returns.cov().iloc[::-1]})
    scores = robfolio.score(prices, estimator=estimators, **WALK).log_likelihoods
    names = ["OAS", "Mrcd()", "Mrcd(coverage=0.9)", "GridSearchCV", "my idea:window=50"]
    assert scores.columns.tolist() == ["sample:window=50", *names]
    assert_allclose(scores.iloc[:, -1], scores.iloc[:, 0], rtol=1e-9)
    assert not hasattr(oas, "covariance_")


def test_only_an_estimator_that_allows_nan_sees_the_gaps(prices):
    prices.iloc[150, 0] = np.nan
    seen = []

    class Plain(BaseEstimator):
        def fit(self, X):
            seen.append(int(X.isna().sum().sum()))
            self.covariance_ = X.cov()

    class Tolerant(Plain):
        def __sklearn_tags__(self):
            tags = super().__sklearn_tags__()
            tags.input_tags.allow_nan = True
            return tags

    for estimator in (Plain(), Tolerant()):
        robfolio.optimize(prices, estimator=estimator)
    assert seen == [0, 1]


@pytest.mark.parametrize("guard", [{}, {"guard_var": 0.005}, {"target_risk": 0.002, "delay": 2}])
def test_a_function_has_the_accounts_and_the_guard_of_the_others(prices, guard):
    strategies = {
        "array": equal,
        "dict": lambda returns: dict.fromkeys(returns.columns[::-1], 0.2),
        "series": lambda returns: pd.Series(0.2, returns.columns),
    }
    result = robfolio.backtest(prices, strategies=strategies, cost=0.01, **guard, **WALK)
    assert result.strategies.index.tolist()[-4:] == [*strategies, "equal"]
    for name in strategies:
        assert_array_equal(result.net_returns[name], result.net_returns["equal"])
        assert name in result.to_html()
    assert (result.weights.loc["dict"].sum(axis=1) < 0.99).any() == bool(guard)


@pytest.mark.parametrize("is_dated", [True, False])
@pytest.mark.parametrize("guard", [{}, {"guard_var": 0.005}])
def test_a_function_sees_each_window_once_in_order_on_the_callers_thread(prices, is_dated, guard):
    prices = prices.tz_localize("Asia/Tokyo") if is_dated else prices.reset_index(drop=True)
    prices = prices.set_axis([50, 40, 30, 20, 10], axis=1)
    windows, threads = [], set()

    def last_winner(returns):
        windows.append(returns)
        threads.add(threading.get_ident())
        return {returns.iloc[-1].idxmax(): 1}

    result = robfolio.backtest(prices, strategies=[last_winner], **guard, **WALK)
    returns = prices.pct_change()[1:]
    assert threads == {threading.get_ident()}
    for start, window in zip(range(0, 200, 40), windows, strict=True):
        pd.testing.assert_frame_equal(window, returns[start : start + 100], check_freq=False)
    chosen = result.weights.loc["last_winner"].idxmax(axis=1)
    assert chosen.tolist() == returns[99:-1:40].idxmax(axis=1).tolist()


def test_a_function_may_ask_for_its_holdings(prices):
    def buy_and_hold(returns, holdings):
        return holdings if holdings.any() else {"oil": 0.5, "tin": 0.5}

    result = robfolio.backtest(prices, strategies=buy_and_hold, **WALK)
    bought = (prices.iloc[-1] / prices.iloc[100])[["oil", "tin"]].mean()
    assert (1 + result.returns["buy_and_hold"]).prod() == pytest.approx(bought)


@pytest.mark.parametrize("threads", [None, 1])
def test_a_users_code_may_call_robfolio(prices, threads):
    def nested(returns):
        return robfolio.optimize(returns, input="returns", estimator="mcd").weights

    def scatter(returns):
        return robfolio.estimate(returns, input="returns").scatter

    result = robfolio.backtest(
        prices, estimator=["mcd", scatter], strategies=nested, threads=threads, **WALK
    )
    for name in ("nested", "scatter/min-variance"):
        assert_allclose(result.returns[name], result.returns["mcd/min-variance"], atol=1e-12)


class OwnError(Exception):
    pass


@pytest.mark.parametrize("keyword", ["estimator", "strategies"])
def test_an_exception_is_raised_with_its_traceback_and_ends_the_calls(prices, keyword):
    calls = []

    def faulty(returns):
        calls.append(returns.index[-1])
        if len(calls) == 3:
            raise OwnError("mine")
        return returns.cov() if keyword == "estimator" else equal(returns)

    with pytest.raises(OwnError, match=r"^mine") as caught:
        robfolio.backtest(prices, window=100, every=1, **{keyword: {"faulty": faulty}})
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"
    assert str(calls[-1].date()) in getattr(caught.value, "__notes__", [str(calls[-1])])[0]
    assert json.loads(robfolio.backtest(prices, **WALK).to_json())["strategies"]
    assert len(calls) == 3


@pytest.mark.parametrize(
    ("answer", "kind", "words"),
    [
        (None, TypeError, "gave None for its weights"),
        ("oil", TypeError, "real numbers"),
        ([0.5, 0.5], ValueError, r"shape \(2,\) for 5 assets"),
        ({"oli": 1}, ValueError, "oli, which is not among"),
        ({"tin": np.nan}, ValueError, "tin the weight nan"),
        (np.ma.masked_less([0.1, 0.2, 0.2, 0.2, 0.3], 0.15), ValueError, "oil the weight nan"),
        (pd.Series(0.5, ["tin", "tin"]), ValueError, "several weights"),
    ],
)
def test_what_is_no_weights_is_refused(prices, answer, kind, words):
    with pytest.raises(kind, match=f"strategy 'mine', on the window to 20.*{words}"):
        robfolio.backtest(prices, strategies={"mine": lambda returns: answer})


@pytest.mark.parametrize(
    ("estimator", "kind", "words"),
    [
        (OAS, TypeError, r"OAS\(\)"),
        (3, TypeError, "not a name"),
        ({"mcd": OAS()}, ValueError, "one of robfolio's"),
        ({"a/b": OAS()}, ValueError, "cannot be a name"),
        ({"mine": "mcd"}, ValueError, "cannot be renamed"),
        ([{"a": OAS()}, {"a": EmpiricalCovariance()}], ValueError, "two estimators"),
        (Mrcd(coverage=2), ValueError, "coverage must be"),
        (lambda returns: None, TypeError, "no covariance"),
        (lambda returns: np.eye(2), ValueError, "shape"),
        (lambda returns: np.tri(5), ValueError, "oil and gold that differs"),
        (lambda returns: -returns.cov(), ValueError, "oil and oil that is negative"),
        (lambda returns: 2 - np.eye(5), ValueError, "variance below 0"),
        (lambda returns: returns.cov() * np.nan, ValueError, "not a finite number"),
        (lambda returns: returns.add_prefix("x").cov(), ValueError, "labels"),
    ],
)
def test_what_is_no_estimator_is_refused(prices, estimator, kind, words):
    with pytest.raises(kind, match=words):
        robfolio.backtest(prices, estimator=estimator)
