"""The estimators inside other libraries' optimizers, which must then find our own portfolio."""

import pandas as pd
from numpy.testing import assert_allclose
from pypfopt import EfficientFrontier
from skfolio.moments import BaseCovariance
from skfolio.optimization import MeanRisk
from skfolio.prior import EmpiricalPrior

import robfolio
from robfolio.covariance import MinCovDet


class RobustCovariance(BaseCovariance):
    def fit(self, X, y=None):
        self._set_covariance(MinCovDet().fit(X).covariance_)
        return self


def test_skfolio_and_pyportfolioopt_find_our_weights(prices):
    returns = prices.pct_change().dropna()
    ours = robfolio.optimize(prices, estimator="mcd", subset_size=153).weights
    assert (ours - robfolio.optimize(prices, estimator="sample").weights).abs().max() > 0.01

    model = MeanRisk(prior_estimator=EmpiricalPrior(covariance_estimator=RobustCovariance()))
    assert_allclose(model.fit(returns).weights_, ours, atol=1e-3)

    annual = pd.DataFrame(252 * MinCovDet().fit(returns).covariance_, ours.index, ours.index)
    weights = pd.Series(EfficientFrontier(None, annual).min_volatility())
    assert_allclose(weights[ours.index], ours, atol=1e-3)
