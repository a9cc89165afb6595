use std::time::Duration;

use proptest::prelude::*;
use robfolio_core::{Quote, Stamp};
use robfolio_realized::{BarStamp, Error, Grid, Sampling};

use crate::{MINUTE, seeded};

fn at(time: &str) -> Stamp {
    if time.len() > 8 { time.parse() } else { format!("2024-03-01 {time}").parse() }.unwrap()
}

fn trade(time: &str, price: f64) -> Quote {
    Quote::trade(at(time), price)
}

fn bar(time: &str, open: f64, close: f64) -> Quote {
    Quote::bar(at(time), open, close)
}

fn every(minutes: u64) -> Sampling {
    Sampling::new().interval(Duration::from_secs(60 * minutes))
}

fn sample(sampling: &Sampling, assets: &[&[Quote]]) -> Result<Grid, Error> {
    let names = &["A", "B"][..assets.len()];
    let mut sampler = sampling.sampler()?;
    for (name, quotes) in names.iter().zip(assets) {
        quotes.iter().try_for_each(|&quote| sampler.push(name, quote))?;
    }
    sampler.finish(names)
}

#[track_caller]
fn assert_path(grid: &Grid, day: usize, asset: usize, prices: &[f64]) {
    let got: Vec<f64> = grid.days()[day].returns().col(asset).iter().copied().collect();
    let want: Vec<f64> = prices.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
    assert_eq!(got, want);
}

fn trades() -> Vec<Quote> {
    let prices = [
        ("08:59", 9.0),
        ("09:00", 10.0),
        ("09:00", 11.0),
        ("09:10", 12.0),
        ("09:15", 13.0),
        ("09:15", 14.0),
        ("09:15:01", 15.0),
        ("09:45", 16.0),
        ("09:46", 17.0),
    ];
    prices.map(|(time, price)| trade(time, price)).to_vec()
}

#[test]
fn trades_are_sampled_by_the_previous_tick_in_either_order() {
    let sampling = every(15).session("09:00-09:45".parse().unwrap());
    let late = [trade("09:20", 5.0), trade("09:40", 6.0)];
    let mut quotes = trades();
    for _ in 0..2 {
        let grid = sample(&sampling, &[&quotes, &late]).unwrap();
        assert_eq!(grid.days()[0].times(), ["09:15", "09:30", "09:45"].map(at));
        assert_path(&grid, 0, 0, &[10.0, 14.0, 15.0, 16.0]);
        assert_path(&grid, 0, 1, &[5.0, 5.0, 5.0, 6.0]);
        quotes.reverse();
    }
}

#[test]
fn bars_stamped_at_either_end_give_one_grid() {
    let starts = [bar("09:00", 1.0, 2.0), bar("09:05", 2.5, 3.0), bar("09:10", 3.0, 4.0)];
    let ends = [bar("09:05", 5.0, 6.0), bar("09:10", 6.0, 7.0), bar("09:20", 7.0, 8.0)];
    let grid = sample(&Sampling::new(), &[&starts, &ends]).unwrap();
    assert_eq!(grid.days()[0].times(), ["09:05", "09:10", "09:15", "09:20"].map(at));
    assert_path(&grid, 0, 0, &[1.0, 2.0, 3.0, 4.0, 4.0]);
    assert_path(&grid, 0, 1, &[5.0, 6.0, 7.0, 7.0, 8.0]);
    assert_path(&sample(&every(10), &[&starts]).unwrap(), 0, 0, &[1.0, 3.0, 4.0]);
    let told = Sampling::new().bar_stamp(BarStamp::End).session("09:00-17:00".parse().unwrap());
    assert_path(&sample(&told, &[&starts]).unwrap(), 0, 0, &[2.5, 3.0, 4.0]);
}

#[test]
fn an_absent_asset_moves_in_its_next_overnight_return() {
    let day = |date: u32, price: f64| {
        ["09:00", "09:05"].map(|time| bar(&format!("2024-03-0{date} {time}"), price, price))
    };
    let full = [day(3, 1.0), day(4, 1.0), day(5, 1.0), day(6, 1.0)].concat();
    let grid = sample(&Sampling::new(), &[&full, &[day(4, 2.0), day(6, 3.0)].concat()]).unwrap();
    let overnight: Vec<_> = grid.days().iter().map(|day| day.overnight().map(|r| r[1])).collect();
    assert_eq!(overnight, [None, Some(0.0), Some(1.5_f64.ln())]);
    assert!((grid.daily_returns().unwrap().column(1)[1] - 0.5).abs() < 1e-15);
    assert!(grid.warnings()[0].contains("1 day before the quotes of B"));
    assert!(grid.warnings()[1].contains("B has no quote on 1 day (2024-03-05)"));
}

fn hourly(from: &str, hours: i64) -> Vec<Quote> {
    let time = |hour| Stamp::from_micros(at(from).micros() + hour * 60 * MINUTE).unwrap();
    (0..hours).map(|hour| Quote::bar(time(hour), 1.0 + hour as f64, 2.0 + hour as f64)).collect()
}

#[test]
fn days_follow_daylight_saving_and_sessions_may_cross_midnight() {
    let lengths = |sampling: Sampling, quotes: &[Quote]| -> Vec<usize> {
        sample(&sampling, &[quotes]).unwrap().days().iter().map(|day| day.times().len()).collect()
    };
    let new_york = || Sampling::new().timezone("America/New_York");
    assert_eq!(lengths(new_york(), &hourly("2024-03-09 05:00", 71)), [24, 23, 24]);
    assert_eq!(lengths(new_york(), &hourly("2024-11-02 04:00", 73)), [24, 25, 24]);
    let hours = new_york().session("10:00-16:00".parse().unwrap());
    let grid = sample(&hours, &[&hourly("2024-03-09 00:00", 48)]).unwrap();
    assert_path(&grid, 0, 0, &[16.0, 17.0, 18.0, 19.0, 20.0, 21.0, 22.0]);
    assert_path(&grid, 1, 0, &[39.0, 40.0, 41.0, 42.0, 43.0, 44.0, 45.0]);

    let futures = Sampling::new().session("18:00-17:00".parse().unwrap());
    let grid = sample(&futures, &[&hourly("2024-03-03 18:00", 48)]).unwrap();
    let days: Vec<_> = grid.days().iter().map(|day| (day.date(), day.times().len())).collect();
    assert_eq!(days, [(at("2024-03-04"), 23), (at("2024-03-05"), 23)]);
}

#[test]
fn offsets_are_converted_or_refused() {
    let clock = |from, offset| -> Vec<Quote> {
        hourly(from, 3).iter().map(|quote| quote.with_utc_offset(offset)).collect()
    };
    let (london, warsaw) = (clock("09:00", 0), clock("10:00", 3600));
    let refusal = sample(&Sampling::new(), &[&london, &warsaw]).unwrap_err();
    assert!(refusal.to_string().contains("`timezone`"));
    let grid = sample(&Sampling::new().timezone("UTC"), &[&london, &warsaw]).unwrap();
    assert_path(&grid, 0, 1, &[1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn what_gives_no_grid_is_refused_with_the_way_out() {
    let daily = [bar("2024-03-01", 1.0, 2.0), bar("2024-03-04", 2.0, 3.0)];
    let clash = [bar("09:00", 1.0, 2.0), bar("09:00", 1.0, 3.0)];
    let night = every(5).session("20:00-21:00".parse().unwrap());
    let cases: [(Sampling, &[Quote], &str); 8] = [
        (Sampling::new(), &trades(), "`interval` 5m"),
        (Sampling::new(), &daily, "intraday"),
        (Sampling::new(), &clash, "2024-03-01T09:00:00"),
        (every(90), &hourly("09:00", 5), "multiple of 1h"),
        (every(0), &trades(), "`interval`"),
        (every(5), &[trade("09:00", 0.0)], "positive"),
        (every(5).timezone("Mars/Olympus"), &trades(), "`timezone`"),
        (night, &trades(), "`session`"),
    ];
    for (sampling, quotes, words) in cases {
        let message = sample(&sampling, &[quotes]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let apart = sample(&Sampling::new(), &[&hourly("09:00", 2), &hourly("2025-01-01", 2)]);
    assert!(matches!(apart, Err(Error::NoSharedDays { .. })));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn thinning_equals_a_search_through_all_trades(
        mut minutes in prop::collection::vec(0..300_i64, 2..60),
        interval in 1..40_i64,
    ) {
        minutes.sort_unstable();
        prop_assume!(minutes[0] < minutes[minutes.len() - 1]);
        let time = |minute: i64| Stamp::from_micros(minute * MINUTE).unwrap();
        let quotes: Vec<Quote> =
            minutes.iter().zip(1..).map(|(&minute, k)| Quote::trade(time(minute), k.into())).collect();
        let grid = sample(&every(interval as u64), &[&quotes]).unwrap();
        let last_by = |end: &Stamp| quotes.iter().rfind(|quote| quote.time <= *end).unwrap().price;
        let times = grid.days()[0].times();
        let path: Vec<f64> = [1.0].into_iter().chain(times.iter().map(last_by)).collect();
        assert_path(&grid, 0, 0, &path);
        prop_assert_eq!(path[path.len() - 1], quotes.len() as f64);
        prop_assert!(times.iter().all(|end| end.micros() % (interval * MINUTE) == 0));
    }
}
