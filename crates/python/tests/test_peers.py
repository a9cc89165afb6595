"""The estimators inside other libraries' optimizers, and theirs inside ours."""

import pandas as pd
from numpy.testing import assert_allclose
from pypfopt import EfficientFrontier
from skfolio.moments import EWCovariance
from skfolio.optimization import InverseVolatility, MeanRisk
from skfolio.prior import EmpiricalPrior
from sklearn.model_selection import GridSearchCV

import robfolio
from robfolio.covariance import MinCovDet, Tempered
from robfolio.skfolio import Covariance, Mu


def test_skfolio_and_pyportfolioopt_find_our_weights(prices):
    returns = prices.pct_change().dropna()
    ours = robfolio.optimize(prices, estimator="mcd", subset_size=153).weights
    assert (ours - robfolio.optimize(prices, estimator="sample").weights).abs().max() > 0.01

    model = MeanRisk(prior_estimator=EmpiricalPrior(covariance_estimator=Covariance(MinCovDet())))
    assert_allclose(model.fit(returns).weights_, ours, atol=1e-3)

    annual = pd.DataFrame(252 * MinCovDet().fit(returns).covariance_, ours.index, ours.index)
    weights = pd.Series(EfficientFrontier(None, annual).min_volatility())
    assert_allclose(weights[ours.index], ours, atol=1e-3)


def test_skfolio_gets_the_means_the_dates_and_the_parameters(prices):
    weekly = prices.pct_change().dropna().set_axis(pd.date_range("2015", periods=300, freq="W"))
    prior = EmpiricalPrior(
        mu_estimator=Mu(MinCovDet()), covariance_estimator=Covariance(Tempered())
    )
    moments = prior.fit(weekly).return_distribution_
    assert_allclose(moments.mu, MinCovDet().fit(weekly).location_)
    assert_allclose(
        moments.covariance, Tempered(periods_per_year=52).fit(weekly.values).covariance_
    )
    assert prior.covariance_estimator_.score(weekly) > 0

    grid = {"prior_estimator__covariance_estimator__estimator__memory": [0.5, 2]}
    search = GridSearchCV(MeanRisk(prior_estimator=prior), grid, cv=2).fit(weekly)
    assert len(set(search.cv_results_["mean_test_score"])) == 2


def test_skfolios_estimators_and_optimizers_run_in_a_backtest(prices):
    returns = prices.pct_change().dropna()
    theirs = robfolio.estimate(prices, estimator=EWCovariance()).scatter
    assert_allclose(theirs, EWCovariance().fit(returns).covariance_, rtol=1e-9)

    result = robfolio.backtest(
        prices, estimator="sample", strategies=[MeanRisk(), InverseVolatility()]
    )
    weights = result.weights
    assert_allclose(weights.loc["MeanRisk"], weights.loc["sample/min-variance"], atol=1e-3)
    inverse = 1 / returns[:250].std()
    assert_allclose(weights.loc["InverseVolatility"].iloc[0], inverse / inverse.sum())
