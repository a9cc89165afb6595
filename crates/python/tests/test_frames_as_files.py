"""A frame gives what its CSV gives."""

import datetime
import io
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import robfolio


def pick(generator, choices):
    return choices[generator.integers(len(choices))]


def some_columns(generator, rows):
    def walk():
        return np.round(50 * np.exp(np.cumsum(generator.normal(0, 0.01, rows))), 4)

    close = walk()
    opens = np.r_[close[0], close[:-1]]
    bar = [opens, np.maximum(opens, close) + 0.1, np.minimum(opens, close) - 0.1, close]
    volume = generator.integers(1000, 90000, rows)
    return pick(
        generator,
        [
            {"oil": walk(), "gold": walk(), "tin, raw": walk()},
            {"oil": walk(), "gold": np.where(np.arange(rows) < 30, np.nan, walk())},
            {"oil": walk(), "gold": np.where(generator.random(rows) < 0.1, np.nan, walk())},
            {"oil": walk(), "yen": np.round(400 * walk())},
            {"oil": walk(), "gold": walk(), "Volume": volume},
            {"oil": walk(), "gold": walk(), "note": ["ok"] * rows},
            dict(zip(["Open", "High", "Low", "Close"], bar, strict=True)) | {"Volume": volume},
            dict(zip("pqrs", bar, strict=True)),
            {"A.Close": walk(), "A.Volume": volume, "B.Close": walk(), "B.Volume": volume + 1},
            {"Price": walk(), "Dividend Yield": walk() / 20, "Market Value": 1e3 * walk()},
            {"oil": walk(), "gold": walk(), "ok": generator.random(rows) < 0.9},
            {"oil": walk(), "gold": -walk()},
        ],
    )


def some_dates(generator, rows):
    days = pd.bdate_range("2021-02-01", periods=rows)
    months = pd.period_range("2012-01", periods=rows, freq="M")
    hours = pd.date_range("2021-10-29", periods=rows, freq="h", tz="Europe/Warsaw")
    return pick(
        generator,
        [
            days,
            days.date,
            days + pd.Timedelta(hours=16),
            days.tz_localize("America/New_York"),
            days.tz_localize("Asia/Tokyo").tz_convert("UTC"),
            days.tz_localize("Europe/Warsaw").tz_convert("UTC").tz_localize(None),
            [
                datetime.datetime.fromisoformat(str(day))
                for day in days.tz_localize("Europe/Warsaw")
            ],
            hours,
            days.strftime("%Y%m%d").astype(int),
            days.strftime("%y%m%d").astype(int),
            days.strftime("%d.%m.%Y"),
            days.strftime("%d-%b-%y"),
            (days - pd.Timestamp("1899-12-30")).days,
            (days - pd.Timestamp("1970-01-01")).days * 86400,
            months,
            months.strftime("%Y%m").astype(int),
            np.arange(1950, 1950 + rows),
        ],
    )


def test_a_frame_and_its_csv_give_the_same_table():
    generator = np.random.default_rng(0)
    counts = Counter()
    for _ in range(300):
        rows = int(generator.integers(40, 70))
        heading = pick(generator, ["date", "Date", "stamp", "X1"])
        dates = pd.Index(some_dates(generator, rows), name=heading)
        frame = pd.DataFrame(some_columns(generator, rows), dates)
        frame = frame[::-1] if generator.random() < 0.3 else frame
        is_indexed = generator.random() < 0.6
        frame = frame if is_indexed else frame.reset_index()
        text = frame.to_csv(index=is_indexed)
        try:
            expected = robfolio.estimate(io.StringIO(text), estimator="sample")
        except robfolio.DataError:
            with pytest.raises(robfolio.DataError):
                robfolio.estimate(frame, estimator="sample")
            counts["refused"] += 1
            continue
        found = robfolio.estimate(frame, estimator="sample")
        ours, theirs = found._outcome.tree(), expected._outcome.tree()
        assert ours["index"] == theirs["index"], text[:300]
        assert_array_equal(ours["scatter"], theirs["scatter"], text[:300])
        # A lone asset is named for its file.
        assert len(ours["assets"]) == 1 or ours["assets"] == theirs["assets"], text[:300]
        assert len(found.distances) == ours["observations"]
        counts["read"] += 1
    assert counts["read"] > 200
    assert counts["refused"] > 10


@pytest.mark.parametrize("is_dated", [True, False])
def test_what_does_not_behave_like_a_price_is_no_asset(prices, is_dated):
    days = prices.index.strftime("%Y%m%d").astype(int)
    for stranger in (days, np.arange(1, 302)):
        frame = prices.assign(x=stranger)
        found = robfolio.read(frame if is_dated else frame.to_numpy())
        assert_array_equal(found, prices)


def test_a_plain_frame_skips_the_text(prices):
    prices.iloc[:100, 0] = np.nan
    for data in (
        prices,
        prices.tz_localize("UTC"),
        prices.to_numpy(),
        prices.reset_index(drop=True),
    ):
        (source,), _ = robfolio._sources.sources(data, robfolio._sources.Reading())
        assert isinstance(source[-1], np.ndarray)


def test_frames_of_bars_are_named_by_their_keys_or_their_columns(prices):
    bars = {
        name: pd.DataFrame({"Open": 1.0, "Close": one, "Volume": 0}) for name, one in prices.items()
    }
    stacked = pd.concat(bars, axis=1, names=["Ticker", "Price"])
    for data in (bars, stacked, stacked.swaplevel(axis=1)):
        pd.testing.assert_frame_equal(robfolio.read(data), prices)


def test_polars_frames_are_read_eager_or_lazy_and_keep_their_zone(prices):
    columns = {name: column.to_numpy() for name, column in prices.items()}
    frame = pl.DataFrame({"date": prices.index.to_numpy().astype("M8[us]"), **columns})
    zoned = frame.with_columns(pl.col("date").dt.replace_time_zone("Asia/Tokyo"))
    days = frame.with_columns(pl.col("date").cast(pl.Date))
    parts = [frame.drop("tin").lazy(), frame.select("date", "tin")]
    for data in (frame, frame.lazy(), zoned, days, parts):
        pd.testing.assert_frame_equal(robfolio.read(data), prices, check_exact=True)


def test_parquet_files_and_arrow_tables_are_read(prices, tmp_path):
    pyarrow = pytest.importorskip("pyarrow")
    prices.to_parquet(tmp_path / "prices.parquet")
    for data in (tmp_path / "prices.parquet", pyarrow.table(prices)):
        pd.testing.assert_frame_equal(robfolio.read(data), prices, check_exact=True)


@pytest.mark.parametrize("start", ["2021-06-01", "2021-10-29"], ids=["summer", "clocks go back"])
@pytest.mark.parametrize("zone", ["UTC", "America/New_York", "Europe/Warsaw"])
def test_a_time_in_a_zone_cuts_at_its_instant(start, zone):
    index = pd.date_range(start, periods=100, freq="h", tz="Europe/Warsaw")
    frame = pd.DataFrame({"oil": 50 + np.arange(100) / 7, "tin": 9.5}, index)
    for first, last in [(10, 80), (6, 74), (2, 30), (24, 71)]:
        ends = index[first].tz_convert(zone), index[last].tz_convert(zone)
        for from_, to in (ends, map(pd.Timestamp.isoformat, ends)):
            found = robfolio.read(frame, from_=from_, to=to).index
            assert found.tolist() == index[first : last + 1].tolist()


def test_a_time_in_a_zone_is_warned_of_if_the_data_have_none(prices):
    with pytest.warns(robfolio.RobfolioWarning, match="from_ is in a zone") as caught:
        found = robfolio.read(prices, from_=prices.index[9].tz_localize("Asia/Tokyo"))
    assert found.index[0] == prices.index[9]
    assert caught[0].filename == __file__


def test_a_zone_may_be_named_in_any_case():
    closes = robfolio.simulate(market="jump-diffusion", periods=3).values.tz_localize("UTC")
    lower, usual = (robfolio.realized(closes, timezone=one) for one in ("asia/dubai", "Asia/Dubai"))
    pd.testing.assert_frame_equal(lower.covariance, usual.covariance)
