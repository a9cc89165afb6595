"""Any layout, dtype and labels."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import robfolio
from robfolio.covariance import Ogk

# Small whole numbers, which every dtype holds exactly.
WHOLE = np.random.default_rng(2).integers(80, 120, size=(60, 3)).astype(float)


def packed(values):
    records = np.zeros(values.shape, dtype=[("flag", "u1"), ("value", "f8")])
    records["value"] = values
    return records["value"]


def frozen(values):
    return np.frombuffer(values.tobytes()).reshape(values.shape)


FORMS = {
    "fortran": np.asfortranarray,
    "strided": lambda x: np.repeat(np.repeat(x, 2, axis=0), 3, axis=1)[::2, ::3],
    "reversed": lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned": packed,
    "read-only": frozen,
    "lists": np.ndarray.tolist,
    "masked": np.ma.masked_array,
    "frame": pd.DataFrame,
    "nullable": lambda x: pd.DataFrame(x).astype("Int64"),
    "mixed": lambda x: pd.DataFrame(x).astype({0: "f4", 1: "i2", 2: object}),
} | {
    dtype: lambda x, dtype=dtype: x.astype(dtype)
    for dtype in ("f2", "f4", ">f8", "longdouble", "i1", "u2", ">i4", "u8", "O")
}


@pytest.mark.parametrize("form", FORMS)
def test_layout_and_dtype_do_not_matter(form):
    data = FORMS[form](WHOLE)
    assert_array_equal(robfolio.read(data), WHOLE)
    assert_array_equal(Ogk().fit(data).covariance_, Ogk().fit(WHOLE).covariance_)


def test_masked_and_na_cells_are_missing():
    masked = np.ma.masked_array(WHOLE, mask=np.arange(WHOLE.size) == 0)
    nullable = pd.DataFrame(masked.filled(np.nan)).astype("Float64")
    for data in (masked, nullable):
        assert_array_equal(robfolio.read(data), masked.filled(np.nan))
        with pytest.raises(ValueError, match="NaN"):
            Ogk().fit(data)


@pytest.mark.parametrize(
    "data", [WHOLE + 1j, pd.DataFrame(WHOLE + 1j), WHOLE[None], 3.0, [[1, 2], [3]], object()]
)
def test_what_is_no_table_of_real_numbers_is_refused(data):
    with pytest.raises(TypeError, match="real numbers"):
        robfolio.read(data)


DAYS = pd.bdate_range("2021-03-01", periods=60, name="day")


@pytest.mark.parametrize(
    "index",
    [
        DAYS.as_unit("s"),
        DAYS.as_unit("ns"),
        DAYS.tz_localize("Asia/Tokyo"),
        pd.Index(DAYS.date),
        pd.period_range("2001-01", periods=60, freq="M"),
        pd.period_range("2001-01-01", periods=60, freq="h"),
        pd.date_range("2021-10-30", periods=60, freq="h", tz="Europe/Warsaw"),
        pd.RangeIndex(100, 160),
        pd.Index([f"week {number}" for number in range(60)]),
    ],
    ids=lambda index: str(index.dtype),
)
def test_labels_are_kept(index):
    frame = pd.DataFrame(WHOLE, index, pd.Index([30, 10, 20], name="permno"))
    result = robfolio.estimate(frame, estimator="sample")
    pd.testing.assert_index_equal(result.distances.index, index[1:])
    pd.testing.assert_index_equal(result.scatter.columns, frame.columns)
    assert robfolio.optimize(frame, assets=[20, 30]).weights.index.tolist() == [20, 30]
    result = robfolio.backtest(frame, window=30, every=10)
    assert result.returns.index.tolist() == index[31:].tolist()
    assert result.weights.loc["equal"].index.tolist() == index[31::10].tolist()


@pytest.mark.parametrize("estimator", ["sample", "sample:window=45", "tempered", "iewma:window=45"])
@pytest.mark.parametrize("kind", ["prices", "returns"])
def test_rows_without_dates_keep_their_labels_across_gaps(kind, estimator):
    frame = pd.DataFrame(WHOLE if kind == "prices" else WHOLE / 1000, index=range(100, 160))
    frame.iloc[:5, 0] = frame.iloc[20, 1] = frame.iloc[30] = frame.iloc[-3:, 2] = np.nan
    dated = robfolio.estimate(frame.set_axis(DAYS), input=kind, estimator=estimator).distances
    plain = robfolio.estimate(frame, input=kind, estimator=estimator).distances
    assert plain.index.tolist() == (100 + DAYS.get_indexer(dated.index)).tolist()


def test_other_shapes_of_frame_are_read_as_files_are(prices):
    long = prices.rename_axis(index="date", columns="ticker").stack().rename("close")
    text = prices.to_csv()
    for data in [
        prices[::-1],
        prices.reset_index(names="date"),
        prices.set_axis(prices.index.strftime("%d.%m.%Y")),
        long,
        long.reset_index(),
        [prices["oil"], prices.iloc[:, 1:]],
        dict(prices.items()),
        io.StringIO(text),
        io.BytesIO(text.encode()),
    ]:
        table = robfolio.read(data)
        pd.testing.assert_frame_equal(table, prices, check_names=False, check_exact=True)


def test_times_in_a_zone_are_converted_once():
    closes = robfolio.simulate(market="jump-diffusion", periods=5).values
    expected = robfolio.realized(closes).covariance.to_numpy()
    local = closes.tz_localize("Australia/Sydney")
    assert_array_equal(robfolio.realized(local).covariance, expected)
    for zone in ("UTC", "America/Chicago"):
        result = robfolio.realized(local.tz_convert(zone), timezone="Australia/Sydney")
        assert_array_equal(result.covariance, expected)
        assert result.days.index[0] == local.index[0].normalize()


def test_frames_of_different_zones_are_joined_by_instant_or_by_day(prices):
    closes = robfolio.simulate(market="jump-diffusion", periods=5).values.tz_localize("UTC")
    parts = [closes.iloc[:, :2], closes.iloc[:, 2:].tz_convert("America/Chicago")]
    table = robfolio.read(parts)
    assert table.index.tolist() == closes.index.tolist()
    assert_array_equal(table, closes)
    parts = [prices.iloc[:, :2].tz_localize("Asia/Tokyo"), prices.iloc[:, 2:].tz_localize("UTC")]
    assert_array_equal(robfolio.read(parts), prices)


@pytest.mark.parametrize("form", ["%Y%m%d", "%Y%m"])
@pytest.mark.parametrize("name", ["date", "stamp"])
def test_dates_as_numbers_are_dates(form, name):
    values = robfolio.simulate(asset_count=3, periods=59).values.to_numpy()
    dates = pd.date_range("2015-01-31", periods=60, freq=pd.offsets.MonthEnd())
    dated = pd.DataFrame(values, dates, ["A", "B", "C"])
    wanted = robfolio.optimize(dated, method="utility", risk_aversion=50).weights
    numbered = dated.set_axis(pd.Index(dates.strftime(form).astype(int), name=name))
    for frame in (
        numbered,
        numbered[::-1],
        numbered.set_axis(numbered.index.astype(str))[::-1],
        numbered.reset_index(),
        numbered[::-1].reset_index().astype(float),
    ):
        found = robfolio.optimize(frame, method="utility", risk_aversion=50).weights
        pd.testing.assert_series_equal(found, wanted)


def test_whole_prices_and_counted_rows_are_no_dates():
    prices = pd.DataFrame({"A": [200101.0, 200150, 200030, 199980], "B": [50.0, 51, 49, 50]})
    for frame in (prices, prices.set_axis(pd.Index([3, 2, 1, 0], name="day"))):
        assert robfolio.read(frame).to_numpy().tolist() == prices.to_numpy().tolist()
