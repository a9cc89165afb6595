"""The functions give the command line's numbers, to the last bit."""

import html
import inspect
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import multivariate_normal

import robfolio

CASES = [
    ("estimate", {"estimator": "mcd", "seed": 2**64 - 1, "starts": 20, "coverage": 0.9}),
    ("estimate", {"estimator": "mve-trim", "log_returns": True, "frequency": "weekly"}),
    ("optimize", {"method": "erc", "assets": ["tin", "oil"], "threads": 2}),
    ("optimize", {"method": "utility", "risk_aversion": 5.0, "assets": "tin,oil"}),
    ("optimize", {"method": "resampled", "max_risk": 0.05, "resamples": 20, "seed": 7}),
    ("optimize", {"method": "predictable", "allow_short": True}),
    ("frontier", {"estimator": ["sample", "ogk"], "points": 4, "max_weight": 0.5}),
    ("backtest", {"estimator": ["sample", "mcd"], "window": 100, "every": 50, "cost": 0.002}),
    ("study random-portfolios", {"size": 3, "portfolios": 5, "window": 100, "every": 50}),
    ("study exceedance", {"max_risk": [0.015, 0.02], "samples": 6, "resamples": 20, "seed": 5}),
    ("study utility", {"risk_aversion": [2, 20], "samples": 6, "resamples": 20}),
    ("study contamination", {"samples": 3, "shares": [0.1], "estimator": ["sample", "ogk"]}),
]


def call(command, data, **options):
    function, *name = command.split()
    return getattr(robfolio, function)(*name, data, **options)


@pytest.mark.parametrize(("command", "options"), CASES)
def test_frames_and_paths_give_the_command_lines_result(command, options, prices, file, cli):
    expected = cli(command, file, **options)
    for data in (prices, file):
        result = call(command, data, **options)
        assert json.loads(result.to_json()) == expected
        assert set(expected) <= set(dir(result))


def test_an_array_gives_the_numbers_of_a_file_without_labels(prices, tmp_path, cli):
    np.savetxt(tmp_path / "plain.csv", prices, delimiter=",")
    expected = cli("optimize", tmp_path / "plain.csv", estimator="mcd")
    weights = robfolio.optimize(prices.to_numpy(), estimator="mcd").weights
    assert weights.to_dict() == dict(zip(expected["assets"], expected["weights"], strict=True))


def test_read_gives_the_clean_table(prices, file):
    pd.testing.assert_frame_equal(robfolio.read(file), prices, check_exact=True)
    start = prices.index[10]
    for date in (start, start.date(), start.to_datetime64(), str(start.date())):
        assert robfolio.read(file, from_=date).index[0] == start


def test_estimate_is_labelled(prices):
    result, returns = robfolio.estimate(prices, estimator="sample"), prices.pct_change().iloc[1:]
    pd.testing.assert_frame_equal(result.scatter, returns.cov(), rtol=1e-10, atol=0)
    pd.testing.assert_series_equal(result.location, returns.mean(), check_names=False)
    assert result.distances.index.equals(returns.index)
    far = result.distances[result.distances >= result.cutoff]
    assert len(far) > 0
    assert result.outlier_details["distance"].to_dict() == far.to_dict()


def test_each_frontier_point_has_its_weights(prices):
    result = robfolio.frontier(prices, estimator="sample", points=5)
    means = result.weights @ prices.pct_change().mean()
    np.testing.assert_allclose(means, result.points["expected_return"], rtol=1e-9)


def test_backtest_weights_earn_its_returns(prices):
    result = robfolio.backtest(prices, estimator="sample,ogk", window=200, every=1)
    returns = prices.pct_change().iloc[201:]
    assert list(result.strategies.index) == list(result.returns)
    for name, earned in result.returns.items():
        expected = (result.weights.loc[name] * returns).sum(axis=1)
        pd.testing.assert_series_equal(earned, expected, check_names=False, atol=1e-14)
        assert result.strategies.loc[name, "volatility"] == pytest.approx(earned.std())
        assert result.summary.loc[name, "max"] == earned.max()


def test_failed_windows_are_listed(prices):
    prices.iloc[:120, 0] = prices.iloc[120, 0]
    with pytest.warns(robfolio.RobfolioWarning):
        result = robfolio.backtest(prices, estimator="mcd", window=100, every=50)
    reasons = result.failures.loc["mcd/min-variance", "reason"]
    assert "exact fit" in reasons[prices.index[101]]
    assert result.strategies["failures"].tolist() == [len(reasons), 0]


def test_intraday_bars_give_the_command_lines_result(program, cli, tmp_path):
    bars = tmp_path / "bars.csv"
    program("simulate", "--market=jump-diffusion", "--asset-count=3", "--periods=30", "-o", bars)
    frame = pd.read_csv(bars, converters={"open": float, "close": float})
    expected = cli("realized", bars, measure="rowcov-mcd", interval="15m")
    result = robfolio.realized(frame, measure="rowcov-mcd", interval=pd.Timedelta(minutes=15))
    assert json.loads(result.to_json())["days"] == expected["days"]
    day = expected["days"][4]
    assert_array_equal(result.covariance.loc[day["date"]], day["covariance"])
    assert_array_equal(result.overnight.loc[day["date"]], day["overnight"])
    assert len(result.jumps) == len(result.jump_returns) == result.days["jumps"].sum() > 0

    expected = cli("backtest", bars, estimator="rcov", window=10, every=5)["strategies"][0]
    judged = robfolio.backtest(frame, estimator="rcov", window=10, every=5).ex_post
    mean = judged.loc[(expected["name"], "rcov", "volatility"), "mean"]
    assert mean == expected["ex_post"][0]["volatility"]["mean"]


@pytest.mark.parametrize("market", ["gaussian", "factor", "contaminated", "jump-diffusion"])
def test_simulate(market, cli):
    result, expected = (
        robfolio.simulate(market=market, seed=4),
        cli("simulate", market=market, seed=4),
    )
    assert_array_equal(result.values, expected["values"])
    assert result.values.index.tolist() == pd.to_datetime(expected["index"]).tolist()
    assert_array_equal(result.truth["scatter"], expected["truth"]["scatter"])


def test_side_inputs_in_memory_equal_their_files(prices, file, tmp_path, cli):
    held = pd.Series({"Żywiec": 0.75, "S&P <500>": 0.25})
    held.to_csv(tmp_path / "held.csv", header=False)
    rows = np.random.default_rng(0).integers(300, size=(10, 300))
    np.savetxt(tmp_path / "rows.txt", rows, fmt="%d")
    factors = prices[["oil", "tin"]] ** 2
    factors.to_csv(tmp_path / "factors.csv")
    for name, value, path, options in [
        ("holdings", held, "held.csv", {"max_turnover": 0.2}),
        ("resample_file", rows, "rows.txt", {"method": "resampled", "max_risk": 0.05}),
        ("factors", factors, "factors.csv", {"method": "predictable"}),
    ]:
        expected = cli("optimize", file, **options, **{name: tmp_path / path})["weights"]
        for given in (value, tmp_path / path):
            result = robfolio.optimize(prices, **options, **{name: given})
            assert result.weights.tolist() == expected
    assert result.factor_model["loadings"].index.tolist() == ["oil", "tin"]


def test_groups(prices):
    weights = robfolio.optimize(prices, group={"metals": (["gold", "tin"], 0.9, None)}).weights
    assert weights[["gold", "tin"]].sum() == pytest.approx(0.9)
    assert robfolio.optimize(prices, group="metals=gold,tin:0.9:").weights.equals(weights)


def test_a_result_prints_shows_saves_and_pickles(prices, file, program, tmp_path):
    result = robfolio.optimize(prices)
    assert f"{result}\n" == program("optimize", file, "--report", tmp_path / "cli.html")
    page = result.to_html(tmp_path / "ours.html")
    # A frame has no file name to show.
    before, after = (tmp_path / "cli.html").read_bytes().split(b"<dt>data</dt><dd>prices.csv</dd>")
    ours = before.removesuffix(b"<div>") + after.removeprefix(b"</div>")
    assert (tmp_path / "ours.html").read_bytes() == ours
    shown = re.fullmatch(r'<iframe [^<>]*srcdoc="([^"<>]*)"></iframe>', result._repr_html_())
    assert html.unescape(shown[1]) == page
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert copy.weights.equals(result.weights)
    assert (repr(copy), copy.to_html(), copy.to_json()) == (repr(result), page, result.to_json())


def test_help_and_signatures_list_the_options():
    assert {"data", "window", "from_"} <= set(inspect.signature(robfolio.backtest).parameters)
    assert "points" not in inspect.signature(robfolio.optimize).parameters
    assert "ledoit-wolf" in robfolio.estimate.__doc__


def test_a_backtest_has_its_verdict_after_costs():
    prices = robfolio.simulate(periods=200).values
    result = robfolio.backtest(prices, window=60, cost=0.01, rank_by="sharpe", risk_free="2.52%/yr")
    net = result.net_returns
    sharpe = (net.mean() - 0.0001) / net.std()
    np.testing.assert_allclose(result.compared["sharpe_ratio"], sharpe)
    np.testing.assert_allclose(result.strategies["net_sharpe_ratio"], sharpe)
    assert result.comparison["winner"] == sharpe.idxmax()
    assert result.comparison["from"] == net.index[0]


@pytest.mark.parametrize("is_dated", [True, False])
def test_scores_and_forecasts_are_labelled(is_dated):
    prices = robfolio.simulate(periods=300).values.copy()
    prices.iloc[250, 1] *= 1.3
    prices = prices if is_dated else prices.set_axis([f"day {row}" for row in range(301)])
    returns = prices.pct_change()[1:]
    result = robfolio.score(
        prices, estimator=["sample", "tempered:memory=2"], window=150, every=150
    )
    wanted = multivariate_normal(cov=returns[:150].cov()).logpdf(returns[150:])
    np.testing.assert_allclose(result.log_likelihoods["sample"], wanted)
    assert result.log_likelihoods.index.equals(returns.index[150:])
    assert result.best == result.estimators["log_likelihood"].idxmax()
    assert result.difference.loc[result.best, "estimate"] == 0

    forecast = robfolio.estimate(prices, estimator="tempered", window=200).forecast
    assert forecast["row_weights"].index.equals(returns.index[100:])
    assert len(forecast["clipped"]) > 0
    for date, cell in forecast["clipped"].iterrows():
        assert cell["value"] == pytest.approx(returns.loc[date, cell["asset"]])
