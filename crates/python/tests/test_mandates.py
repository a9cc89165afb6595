"""Mandates, orders, guards and `risk`, from and to pandas' objects."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from sklearn.covariance import OAS

import robfolio


@pytest.fixture
def table(prices):
    columns = {
        "sector": ["energy", "metals", "drinks", "index", "metals"],
        "max_weight": [0.3, None, 0.1, None, None],
        "score": [1.5, -0.25, 1 / 3, 0, 2],
        "benchmark": 0.2,
        "lot": [10, 1, 5, 1, 100],
    }
    return pd.DataFrame(columns, prices.columns)


def without_settings(tree):
    return {key: value for key, value in tree.items() if key != "settings"}


def test_an_asset_table_in_any_form_equals_its_file(prices, table, file, tmp_path, cli):
    table.to_csv(tmp_path / "table.csv", index_label="asset")
    options = {"limit": "each sector <= 0.3", "capital": 1e6}
    expected = cli("optimize", file, asset_table=tmp_path / "table.csv", **options)
    flat = table.reset_index(names="ticker")
    columns = {name: column.tolist() for name, column in flat.items()}
    for form in (table, flat, table.to_dict(), columns, pl.DataFrame(columns, nan_to_null=True)):
        found = json.loads(robfolio.optimize(prices, asset_table=form, **options).to_json())
        assert without_settings(found) == without_settings(expected)


def test_a_table_keeps_its_assets_when_sorted_or_indexed_by_several_levels(prices, table):
    options = {"min_weight": {"gold": 0.3, "tin": -np.inf}, "limit": "sector:metals <= 0.4"}
    expected = robfolio.optimize(prices, asset_table=table, **options).weights
    flat = table.reset_index(names="Commodity")
    for form in (
        flat.sort_values("score"),
        flat.set_index(["sector", "Commodity"]),
        flat.set_index(["Commodity", "sector"]),
        flat.rename(columns={"Commodity": "Ticker"}).iloc[::-1, ::-1],
    ):
        assert robfolio.optimize(prices, asset_table=form, **options).weights.equals(expected)


def test_limits_and_breakdowns_are_frames(prices, table):
    limits = ["sector:metals >= 0.6", "score <= 5"]
    result = robfolio.optimize(prices, asset_table=table, limit=limits, budget=(0.9, 0.95))
    by_sector = result.weights.groupby(table["sector"]).sum()
    assert by_sector["metals"] == pytest.approx(0.6)
    assert result.weights.sum() == pytest.approx(0.9)
    assert result.breakdowns.loc["sector", "weight"].to_dict() == pytest.approx(by_sector.to_dict())
    score = result.weights @ table["score"]
    assert result.exposures.loc["score", "value"] == pytest.approx(score)
    assert result.limits.loc[["sector:metals", "score"], "binds"].tolist() == [True, False]
    assert_allclose(result.location, prices.pct_change().mean())

    curve = robfolio.frontier(prices, estimator="sample", points=3, asset_table=table, limit=limits)
    reached = curve.limits.xs("score", level="name")["value"]
    assert_allclose(reached, curve.weights @ table["score"], atol=1e-9)


@pytest.mark.parametrize("assets", [list("abcde"), [50, 40, 30, 20, 10]])
def test_values_by_asset_are_columns_of_the_table(prices, assets):
    prices = prices.set_axis(assets, axis=1)
    means = pd.Series([1, 5, 2, 4, 3], assets) / 1e3
    most = pd.Series([0.5, 0.3, 0.5, 0.25, 0.5], assets)
    least = pd.Series([0.1, 0, 0, 0, 0], assets)
    for form in (lambda one: one[::-1], pd.Series.to_dict, pd.Series.to_numpy, pd.Series.tolist):
        given = {"mean": form(means), "max_weight": form(most), "min_weight": form(least)}
        result = robfolio.optimize(prices, method="max-return", max_risk=1, **given)
        # The best means are filled in turn, around the least weight.
        assert_allclose(result.weights[assets], [0.1, 0.3, 0, 0.25, 0.35], atol=1e-7)
        assert result.location.to_dict() == means.to_dict()


def test_moments_alone_give_the_closed_form(prices):
    returns = prices.pct_change()[1:]
    covariance = returns.cov()
    means = pd.Series([1, 5, 2, 4, 3], prices.columns) / 1e3
    tangent = np.linalg.solve(covariance, means)
    options = {"method": "max-sharpe", "allow_short": True}
    for data, matrix, mean in [
        (None, covariance.iloc[::-1], means),
        (None, covariance, means.to_numpy()),
        (None, covariance.reset_index(), means.to_dict()),
        (None, covariance.to_numpy(), means.to_numpy()),
        (prices, covariance.to_numpy(), means),
    ]:
        result = robfolio.optimize(data, covariance=matrix, mean=mean, **options)
        assert_allclose(result.weights, tangent / tangent.sum(), atol=1e-6)
    assert result.weights.index.equals(prices.columns)
    assert robfolio.optimize(covariance=covariance).expected_return is None
    with pytest.raises(ValueError, match="needs expected returns"):
        robfolio.optimize(covariance=covariance, **options)


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"mean": [0.1, 0.2]}, ValueError, "mean has 2 values for 5 assets"),
        ({"mean": {"oil": np.inf}}, ValueError, "mean of oil is infinite"),
        ({"mean": {"oil": 0.001}}, ValueError, "gold"),
        ({"max_weight": pd.Series(0.5, ["oil", "oil"])}, ValueError, "oil twice"),
        ({"cost": {"oil": 0.1}, "asset_table": {"cost": {"tin": 0.1}}}, ValueError, "not both"),
        ({"cost": {"oil": 0.1}, "asset_table": "table.csv"}, TypeError, "added to a file"),
        ({"covariance": np.eye(4)}, ValueError, r"\(4, 4\), for 5 assets"),
        ({"covariance": 2 * np.eye(5) - 1}, ValueError, "correlations among"),
        ({"asset_table": 3}, TypeError, "a row for each asset"),
        ({"limit": "oli <= 0.1"}, ValueError, "oil"),
    ],
)
def test_a_bad_mandate_is_named(prices, options, kind, words):
    with pytest.raises(kind, match=words):
        robfolio.optimize(prices, **options)


def test_an_array_is_refused_if_the_order_of_the_assets_is_not_known(file):
    with pytest.raises(TypeError, match="Series or dict by asset"):
        robfolio.optimize(file, max_weight=[0.5] * 5)


def test_orders_are_a_frame_from_holdings_in_any_unit(prices, table):
    last = prices.iloc[-1]
    shares = pd.Series({"oil": 1000, "tin": 2000}, name="shares")
    values = (shares * last).dropna().rename("market_value")
    export = pd.DataFrame({"Ticker": shares.index, "Quantity": shares.to_numpy()})
    accounts = export.assign(Account="main").set_index(["Account", "Ticker"])
    in_shares = [shares, shares.rename("units"), {"shares": shares.to_dict()}, export[::-1]]
    in_money = [values, values.rename("Market Value"), dict(values / 1e6)]
    for held in (*in_shares, accounts, accounts["Quantity"], *in_money):
        result = robfolio.optimize(prices, asset_table=table, holdings=held, capital=1e6)
        trades = result.trades.loc[prices.columns]
        assert_allclose(trades["price"], last)
        assert_allclose(trades["held"], shares.reindex(last.index, fill_value=0), atol=1e-6)
        assert_allclose(trades["held"] + trades["trade"], trades["target"], atol=1e-6)
        assert result.cash == pytest.approx(1e6 - trades["target"] @ last)
        assert 0 <= result.cash < (table["lot"] * last).max()
        assert result.sales.empty
    sold = robfolio.optimize(prices, holdings={"oil": "75%", "lead": "25%"}, capital=1e6).sales
    assert sold["value"].to_dict() == {"lead": 250_000}
    assert not robfolio.optimize(prices, holdings={}, capital=1e6).trades["held"].any()


def test_dated_weights_and_a_benchmark_are_frames(prices):
    dates = prices.index[[100, 200]]
    weights = pd.DataFrame({"oil": [1.0, 0], "tin": [0, 1.0]}, dates)
    returns = prices.pct_change()
    for given in (weights, weights.reset_index(names="date"), weights.to_dict("index")):
        result = robfolio.backtest(
            prices, weights=given, window=100, benchmark_prices=prices["tin"]
        )
        expected = pd.concat([returns["oil"][101:201], returns["tin"][201:]])
        assert_allclose(result.returns["weights"], expected, atol=1e-12)
    assert_allclose(result.benchmark["returns"], returns["tin"][result.index], atol=1e-12)
    net = result.net_returns
    years = (1 + net).groupby(net.index.year).prod() - 1
    pd.testing.assert_frame_equal(
        result.yearly_returns, years, check_index_type=False, check_names=False
    )
    assert result.breach_list.empty


@pytest.mark.parametrize("is_dated", [True, False])
def test_a_guard_is_labelled_and_gives_today_what_a_backtest_holds_next(prices, is_dated):
    prices = prices if is_dated else prices.set_axis([f"day {row}" for row in range(301)])
    options = {"estimator": OAS(), "window": 60, "every": 20, "guard_var": 0.005, "var_level": 0.05}
    result = robfolio.backtest(prices, **options)
    name = "OAS/min-variance"
    losses = -result.net_returns[name]
    breaches = result.breach_list.loc[name, "realised"]
    assert 0 < len(breaches) == result.guard.loc[name, "breaches"]
    assert breaches.to_dict() == pytest.approx(losses[losses > 0.005].to_dict())
    weights = result.weights.loc[name]
    assert result.exposures.loc[name, "exposure"].to_dict() == pytest.approx(
        weights.sum(axis=1).to_dict()
    )

    today = robfolio.optimize(prices[:-20], **options)
    assert_allclose(today.weights, weights.iloc[-1], atol=1e-12)
    assert_allclose(today.guard["exposure"] * today.guard["unscaled_weights"], today.weights)
    assert today.guard["breach_list"].index.isin(breaches.index).all()


@pytest.mark.parametrize("is_dated", [True, False])
def test_risk_is_labelled(prices, table, is_dated):
    prices.iloc[:20, 0] = np.nan
    prices = prices if is_dated else prices.set_axis([f"day {row}" for row in range(301)])
    held = pd.Series({"oil": 0.5, "tin": 0.3, "gold": 0.2})
    result = robfolio.risk(prices, holdings=held, estimator="sample", asset_table=table)
    returns = prices[held.index].pct_change(fill_method=None).dropna()
    gains = returns @ held
    assert result.volatility == pytest.approx(gains.std())
    shares = held * (returns.cov() @ held) / gains.var()
    assert result.risk_contributions[held.index].to_dict() == pytest.approx(shares.to_dict())
    metals = result.breakdowns.loc[("sector", "metals"), "risk_contribution"]
    assert metals == pytest.approx(shares[["tin", "gold"]].sum())
    worst = result.worst_periods["return"]
    assert worst.to_dict() == pytest.approx(gains.nsmallest(len(worst)).to_dict())
    record = result.track_record
    assert_allclose(record["losses"], -gains[record["losses"].index])
    assert record["breaches"] == (record["losses"] > record["value_at_risk"]).sum()
    if is_dated:
        months = (1 + gains).groupby(gains.index.to_period("M")).prod()
        assert result.worst_months.index[0] == months.idxmin()
