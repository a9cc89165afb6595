"""The scikit-learn estimators."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn.covariance
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, check_estimator

import robfolio
from robfolio import _robfolio, covariance
from robfolio.covariance import LedoitWolf, MinCovDet, Mrcd, Sample
from robfolio.covariance._listed import make_class

NAMES = {
    "CellMcd": "cell-mcd",
    "DetMcd": "det-mcd",
    "Iewma": "iewma",
    "LedoitWolf": "ledoit-wolf",
    "MinCovDet": "mcd",
    "Mrcd": "mrcd",
    "Mve": "mve",
    "MveTrim": "mve-trim",
    "Nonlinear": "nonlinear",
    "Ogk": "ogk",
    "Pcs": "pcs",
    "Sample": "sample",
    "Shrinkage": "shrinkage",
    "Tempered": "tempered",
}


@pytest.fixture(params=covariance.__all__)
def estimator(request):
    return getattr(covariance, request.param)()


def test_check_estimator(estimator):
    check_estimator(estimator)
    check_dataframe_column_names_consistency(type(estimator).__name__, estimator)


def test_pickle_and_clone(estimator, returns):
    estimator.fit(returns)
    assert b"robfolio.covariance._" not in pickle.dumps(estimator)
    assert pickle.loads(pickle.dumps(estimator)).score(returns) == estimator.score(returns)
    assert not hasattr(clone(estimator), "covariance_")
    assert_array_equal(clone(estimator).fit(returns).covariance_, estimator.covariance_)


@pytest.mark.parametrize("is_default", [True, False])
def test_the_numbers_are_the_command_lines(estimator, is_default, returns, tmp_path, cli):
    others = {
        "coverage": 0.6,
        "starts": 3,
        "random_state": 9,
        "consistency": "median",
        "maximum_likelihood": True,
        "memory": 2,
    }
    options = {k: v for k, v in others.items() if k in estimator.get_params() and not is_default}
    estimator.set_params(**options).fit(returns)
    options["seed"] = options.pop("random_state", 0)
    if isinstance(estimator, MinCovDet):
        options["subset_size"] = 103
    np.savetxt(tmp_path / "returns.csv", returns, delimiter=",")
    name = NAMES[type(estimator).__name__]
    expected = cli("estimate", tmp_path / "returns.csv", input="returns", estimator=name, **options)
    assert_array_equal(estimator.location_, expected["location"])
    assert_array_equal(estimator.covariance_, expected["scatter"])
    assert getattr(estimator, "shrinkage_", None) == expected["shrinkage"]
    assert_allclose(estimator.precision_ @ estimator.covariance_, np.eye(4), atol=1e-11)
    if expected["raw"]:
        assert np.flatnonzero(estimator.raw_support_).tolist() == expected["raw"]["subset"]
        assert_allclose(estimator.dist_, estimator.mahalanobis(returns), rtol=1e-10)


@pytest.mark.parametrize("assume_centered", [False, True])
@pytest.mark.parametrize("support_fraction", [None, 0.777, 0.95, 1])
def test_min_cov_det_stands_in_for_scikit_learns(returns, support_fraction, assume_centered):
    options = {"support_fraction": support_fraction, "assume_centered": assume_centered}
    theirs = sklearn.covariance.MinCovDet(**options, random_state=0).fit(returns)
    ours = MinCovDet(**theirs.get_params()).fit(returns)
    for name, value in vars(theirs).items():
        assert np.shape(getattr(ours, name)) == np.shape(value)
        assert np.asarray(getattr(ours, name)).dtype == np.asarray(value).dtype
    assert ours.raw_support_.sum() == theirs.raw_support_.sum()
    assert not ours.support_[:10].any()

    # The raw attributes mean what theirs do, and the subset is at least as good.
    plain = sklearn.covariance.EmpiricalCovariance(assume_centered=assume_centered)
    plain.fit(returns[ours.raw_support_])
    assert_allclose(ours.raw_location_, plain.location_, rtol=1e-10)
    assert_allclose(ours.raw_covariance_, plain.covariance_, rtol=1e-10)
    size = [np.linalg.slogdet(np.cov(returns[one.raw_support_].T))[1] for one in (ours, theirs)]
    assert size[0] <= size[1] + 1e-10

    # The final covariance is that of the support, but for one factor.
    plain.fit(returns[ours.support_])
    assert_allclose(ours.location_, plain.location_, rtol=1e-10)
    factors = ours.covariance_ / plain.covariance_
    assert_allclose(factors, factors[0, 0], rtol=1e-10)


def test_min_cov_det_has_scikit_learns_parameters_and_methods(returns):
    theirs = inspect.signature(sklearn.covariance.MinCovDet).parameters
    assert {name: one.default for name, one in theirs.items()}.items() <= (
        MinCovDet().get_params().items()
    )
    lean, full = MinCovDet(store_precision=False).fit(returns), MinCovDet().fit(returns)
    assert lean.precision_ is None
    assert lean.score(returns) == pytest.approx(full.score(returns))
    assert not full.reweight_covariance(returns)[2][:10].any()
    search = GridSearchCV(MinCovDet(), {"support_fraction": [0.6, 0.9]}, cv=2).fit(returns)
    assert np.isfinite(search.best_score_)


@pytest.mark.parametrize("generator", [np.random.RandomState, np.random.default_rng])
def test_a_generator_draws_the_seed(generator):
    # With so few rows for each asset there are many local optima, and the start decides.
    returns = np.random.default_rng(0).normal(size=(60, 15))

    def subset(seed):
        return tuple(MinCovDet(starts=1, random_state=generator(seed)).fit(returns).raw_support_)

    assert subset(0) == subset(0)
    assert len({subset(seed) for seed in range(8)}) > 1


@pytest.mark.parametrize("assume_centered", [False, True])
def test_ledoit_wolf_is_scikit_learns(returns, assume_centered):
    ours = LedoitWolf(assume_centered=assume_centered).fit(returns)
    theirs = sklearn.covariance.LedoitWolf(assume_centered=assume_centered).fit(returns)
    for name in ("location_", "covariance_", "precision_", "shrinkage_"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-10)


def test_a_singular_covariance_warns_and_gets_the_pseudo_inverse(returns):
    with pytest.warns(robfolio.RobfolioWarning, match="singular.* use LedoitWolf") as caught:
        ours = Sample(maximum_likelihood=True).fit(returns[:3])
    assert caught[0].filename == __file__
    theirs = sklearn.covariance.EmpiricalCovariance().fit(returns[:3])
    assert_allclose(ours.precision_, theirs.precision_, rtol=1e-8)


@pytest.mark.parametrize("store_precision", [True, False])
@pytest.mark.parametrize("assets", [2, 3, 5, 10, 40])
def test_rounding_is_not_inverted_when_rows_equal_assets(assets, store_precision):
    generator = np.random.default_rng(0)
    for _ in range(100):
        returns = 0.001 + generator.normal(size=(assets, assets)) / 100
        precision = Sample(store_precision=store_precision).fit(returns).get_precision()
        # The centred rows have one dimension fewer than there are assets.
        _, sizes, axes = np.linalg.svd(returns - returns.mean(axis=0))
        root = axes[:-1] / sizes[:-1, None]
        expected = (assets - 1) * root.T @ root
        assert_allclose(precision, expected, atol=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize(
    "written",
    [
        lambda dates: dates.strftime("%Y-%m-%d"),
        lambda dates: dates.strftime("%d.%m.%Y"),
        lambda dates: dates.strftime("%Y%m%d").astype(int),
    ],
)
def test_a_forecast_goes_by_dates_in_any_form(returns, written):
    dated = pd.DataFrame(returns, pd.date_range("2017-01-06", periods=200, freq="W-FRI"))
    frame = dated.set_axis(written(dated.index))
    forecast = covariance.Tempered()
    assert_array_equal(clone(forecast).fit(frame).covariance_, forecast.fit(dated).covariance_)
    for refused in (dated[::-1], frame[::-1], frame.iloc[[0, *range(200)]]):
        with pytest.raises(robfolio.DataError):
            forecast.fit(refused)


def test_a_column_of_dates_is_warned_of(returns):
    frame = pd.DataFrame(returns, columns=list("abcd")).assign(day=44000 + np.arange(200))
    with pytest.warns(robfolio.RobfolioWarning, match="day looks like dates"):
        Sample().fit(frame)


def test_bad_cells_are_flagged_and_missing_ones_expected(returns):
    clean = returns[10:]
    values = clean.copy()
    values[5, 1], values[50, 2] = 0.5, np.nan
    fitted = covariance.CellMcd().fit(values)
    assert fitted.flagged_[5].tolist() == [False, True, False, False]
    for row, column in [(5, 1), (50, 2)]:
        # The conditional mean of a normal.
        others = np.arange(4) != column
        scatter, centred = fitted.covariance_, values[row] - fitted.location_
        slopes = np.linalg.solve(scatter[np.ix_(others, others)], scatter[others, column])
        expected = fitted.location_[column] + slopes @ centred[others]
        assert fitted.expected_[row, column] == pytest.approx(expected, abs=1e-4)

    frame = pd.DataFrame(values, pd.bdate_range("2021-01-04", periods=190), [7, 8, 9, 10])
    cells = robfolio.estimate(frame, input="returns", estimator="cell-mcd").cell_outliers
    rows, columns = np.nonzero(fitted.flagged_)
    assert cells.index.equals(frame.index[rows])
    assert cells["asset"].tolist() == frame.columns[columns].tolist()
    assert_array_equal(cells["expected"], fitted.expected_[fitted.flagged_])


@pytest.mark.parametrize("name", ["Tempered", "Iewma", "CellMcd"])
def test_gaps_are_taken_as_in_a_file(name, returns, tmp_path, cli):
    returns[:40, 0] = returns[[60, 90, 91], 2] = np.nan
    fitted = getattr(covariance, name)().fit(returns)
    np.savetxt(tmp_path / "returns.csv", returns, delimiter=",")
    expected = cli("estimate", tmp_path / "returns.csv", input="returns", estimator=NAMES[name])
    assert expected["observations"] == 200
    assert_array_equal(fitted.covariance_, expected["scatter"])

    def density(row):
        known = ~np.isnan(row)
        block = fitted.covariance_[np.ix_(known, known)]
        return multivariate_normal(fitted.location_[known], block).logpdf(row[known])

    assert fitted.score(returns) == pytest.approx(np.mean([density(row) for row in returns]))
    padded = np.vstack([returns, np.full(4, np.nan)])
    assert np.isnan(fitted.mahalanobis(padded)[-1])
    assert fitted.score(padded) == pytest.approx(fitted.score(returns))
    assert_allclose(fitted.mahalanobis(returns)[100:], fitted.mahalanobis(returns[100:]))


def test_an_exact_fit_names_the_asset_and_an_estimator_that_works(returns):
    frame = pd.DataFrame(returns, columns=["oil", "gold", "tin", "zinc"])
    frame.loc[:150, "tin"] = 0.0
    with pytest.raises(robfolio.DataError, match=r"exact fit: tin .* use Shrinkage$"):
        MinCovDet().fit(frame)


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (MinCovDet, "support_fraction", 1.5),
        (MinCovDet, "support_fraction", 0.01),
        (MinCovDet, "random_state", -1),
        (MinCovDet, "starts", 0),
        (MinCovDet, "consistency", "mean"),
        (MinCovDet, "assume_centered", "no"),
        (Mrcd, "coverage", float("nan")),
        (Sample, "store_precision", None),
    ],
)
def test_bad_parameters_are_named(returns, kind, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        kind(**{name: value}).fit(returns)


def test_a_line_in_the_drivers_table_is_enough_for_a_class():
    listed = {name: options for name, options, _ in _robfolio.estimators()}
    assert {getattr(covariance, name)._name for name in covariance.__all__} == set(listed)
    values = np.random.default_rng(0).normal(size=(60, 3))
    parameters = {"coverage": 0.9, "random_state": 3, "starts": 20, "consistency": "median"}
    made = clone(make_class("mve", listed["mve"])(**parameters))
    written = covariance.Mve(**parameters)
    assert (type(made).__name__, made.get_params()) == ("Mve", written.get_params())
    assert (made.fit(values).covariance_ == written.fit(values).covariance_).all()
    with pytest.raises(TypeError, match="covrage"):
        type(made)(covrage=0.9)


@pytest.mark.parametrize("name", ["Tempered", "Iewma"])
def test_a_forecast_follows_the_dates_of_its_frame(name):
    make = getattr(covariance, name)
    values = 0.01 * np.random.default_rng(0).normal(size=(200, 3))
    values[150, 1] = 0.4
    weekly = pd.DataFrame(values, pd.date_range("2015-01-02", periods=200, freq="W-FRI"))
    fitted = make().fit(weekly)
    wanted = robfolio.estimate(weekly, input="returns", estimator=name.lower())
    assert (fitted.covariance_ == wanted.scatter.to_numpy()).all()
    assert (fitted.covariance_ == make(periods_per_year=52).fit(values).covariance_).all()
    assert (fitted.covariance_ != make().fit(values).covariance_).all()
    assert fitted.clipped_[150, 1]
    assert fitted.level_ == wanted.forecast["level"]
    with pytest.raises(ValueError, match="sort the rows"):
        make().fit(weekly[::-1])
    with pytest.raises(ValueError, match="memory"):
        make(memory=1e9).fit(values)
