"""Errors are exceptions and warnings are warnings, in Python's words."""

import numpy as np
import pandas as pd
import pytest

import robfolio
from robfolio import DataError, InfeasibleError, RobfolioWarning


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"max_wieght": 0.5}, TypeError, "did you mean max_weight"),
        ({"points": 5}, TypeError, "optimize takes no option 'points'"),
        ({"report": "a.html"}, TypeError, "to_html"),
        ({"estimator": "mdc"}, ValueError, "^estimator: .* did you mean mcd"),
        ({"max_weight": np.nan}, ValueError, "^max_weight: 'nan' is not a number"),
        ({"seed": -1}, ValueError, "^seed: "),
        ({"allow_short": "yes"}, ValueError, "^allow_short: "),
        ({"max_turnover": 0.1}, ValueError, "^max_turnover needs holdings,"),
        ({"holdings": [0.5, 0.5]}, TypeError, "by asset"),
        ({"resample_file": [1, 2]}, TypeError, "for each resample"),
        ({"max_weight": False}, ValueError, "^max_weight: 'false' is not a number"),
        ({"group": {"g": ["oil"]}}, ValueError, "least, most"),
        ({"max_risk": 0.1}, DataError, 'cannot honour max_risk; .* method="max-return"'),
        ({"method": "max-return", "max_risk": 1e-6}, InfeasibleError, "max_risk"),
    ],
)
def test_bad_options(prices, options, kind, words):
    with pytest.raises(kind, match=words) as caught:
        robfolio.optimize(prices, **options)
    assert caught.type is kind


def test_bad_data_is_named(prices):
    zero = prices.copy()
    zero.iloc[7, 1] = 0
    for data, words in [
        (zero, f"row 7 .{prices.index[7].date()}., gold"),
        (prices.pct_change(), 'input="returns"'),
        (prices.set_axis(list("abcda"), axis=1), "two columns are named a"),
        (prices.set_axis(prices.index.where(np.arange(301) != 4)), "row 4: its date is missing"),
        (prices.replace(prices.iloc[3, 0], np.inf), "row 3"),
        (prices[:2], "observations"),
        (prices[:0], "observations"),
        (pd.DataFrame(), "no columns"),
    ]:
        with pytest.raises(DataError, match=words):
            robfolio.optimize(data)


def test_files_and_missing_arguments(file, prices):
    with pytest.raises(FileNotFoundError, match=r"did you mean prices\.csv"):
        robfolio.read(file.with_name("price.csv"))
    with pytest.raises(OSError, match="nowhere"):
        robfolio.optimize(file).to_html(file.parent / "nowhere/report.html")
    with pytest.raises(ValueError, match='give a frame, an array, a path, or example="fx"'):
        robfolio.backtest()
    with pytest.raises(ValueError, match="random-portfolios"):
        robfolio.study(prices)
    with pytest.raises(TypeError, match="Client"):
        robfolio.study("contamination", client=4)
    with pytest.raises(AttributeError, match="it has command"):
        _ = robfolio.optimize(prices).wieghts


def test_warnings_point_at_the_caller_and_stay_with_the_result(prices):
    with pytest.warns(RobfolioWarning, match="^risk_free has no effect") as caught:
        result = robfolio.optimize(prices, risk_free=0.01, exact=False, lag=None)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.warnings == [str(caught[0].message)]
