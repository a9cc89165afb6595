//! Which day and instant a stamp means: evenings before, zones, centuries and counts of days.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use robfolio_io::{Dataset, Reader, Source};

use crate::streams::stream;
use crate::support::*;

/// Bars on `days`, stamped in UTC with an `hour` of each day in a `zone`.
fn bars(days: &[Date], zone: &str, hour: i32, pattern: &str) -> String {
    let row = |(row, day): (usize, &Date)| {
        let time = (day.at(0, 0, 0, 0) + hour.hours()).in_tz(zone).unwrap().timestamp();
        format!("{},{}\n", time.strftime(pattern), price(0, row))
    };
    format!("time,A\n{}", days.iter().enumerate().map(row).collect::<String>())
}

fn index(data: &Dataset) -> Vec<String> {
    data.index.iter().flatten().map(ToString::to_string).collect()
}

fn spelled(days: &[Date]) -> Vec<String> {
    days.iter().map(ToString::to_string).collect()
}

#[test]
fn bars_stamped_on_the_evening_before_get_their_trading_day() {
    // Long enough for the clocks to change.
    let days: Vec<Date> = weekdays().take(90).collect();
    let starts = [
        ("Asia/Tokyo", 0),
        ("Asia/Kolkata", 0),
        ("Europe/Warsaw", 0),
        ("Europe/London", 0),
        ("Australia/Sydney", 0),
        ("Pacific/Auckland", 0),
        ("America/New_York", -7),
    ];
    for (zone, hour) in starts {
        for pattern in ["%s", "%FT%TZ"] {
            let data = read(bars(&days, zone, hour, pattern));
            assert_eq!(index(&data), spelled(&days), "{zone}");
            warned(&data, &["A", "evening before", "`date_format=as-written`"]);
        }
    }
    warned(&read(bars(&days, "Asia/Tokyo", 0, "%F %T")), &["`date_format=evening-before`"]);
    let naive = bars(&days, "Europe/Warsaw", 0, "%F %T");
    assert_eq!(index(&read(&naive)), spelled(&days));
    assert_eq!(index(&read_with(Reader::new().date_format("as-written"), naive))[0], "2021-01-03");
}

#[test]
fn closes_in_the_evening_keep_their_day() {
    let days: Vec<Date> = weekdays().take(90).collect();
    let from_sunday: Vec<Date> = days.iter().map(|day| day.yesterday().unwrap()).collect();
    for (days, zone, hour) in [(&days, "America/New_York", 16), (&from_sunday, "Asia/Riyadh", 15)] {
        let data = read(bars(days, zone, hour, "%s"));
        assert_eq!((index(&data), data.warnings), (spelled(days), vec![]), "{zone}");
    }
}

#[test]
fn bars_stamped_after_midnight_are_warned_of() {
    let days: Vec<Date> = weekdays().take(90).collect();
    warned(&read(bars(&days, "America/New_York", 20, "%s")), &["A", "a day late"]);
}

#[test]
fn a_market_that_never_closes_is_left_to_the_user() {
    let days: Vec<Date> = date(2021, 1, 4).series(1.day()).take(30).collect();
    let text = bars(&days, "Asia/Hong_Kong", 0, "%s");
    warned(&read(&text), &["2021-01-03T16:00", "`date_format=evening-before`"]);
    assert_eq!(
        index(&read_with(Reader::new().date_format("evening-before"), text)),
        spelled(&days)
    );
}

#[test]
fn an_unknown_zone_is_not_utc() {
    let source = |zone: &str| {
        let rows = format!("2021-07-01 09:15:00 {zone},1.5\n2021-07-01 09:30:00 {zone},1.6\n");
        Source::bytes(zone, format!("time,{zone} stock\n{rows}"))
    };
    let offset = |reader: Reader, zone| Ok(stream(&reader, &[source(zone)])?.0[0].1.utc_offset);
    for (zone, hours) in [("BST", 1), ("AEST", 10), ("US/Eastern", -4), ("ET", -4)] {
        assert_eq!(offset(Reader::new(), zone).unwrap(), Some(3600 * hours), "{zone}");
    }
    assert_eq!(offset(Reader::new().timezone("Asia/Kolkata"), "IST").unwrap(), Some(19_800));
    assert_eq!(offset(Reader::new().timezone("Europe/Dublin"), "IST").unwrap(), Some(3600));
    let refusal: Result<_, robfolio_io::Error> = offset(Reader::new().timezone("UTC"), "IST");
    mentions(refusal.unwrap_err(), &["line 2", "IST", "+05:30"]);
    warned(&Reader::new().read(&[source("IST")]).unwrap(), &["IST", "kept as written"]);
    let joined = Reader::new().read(&[source("IST"), source("UTC")]);
    mentions(joined.unwrap_err(), &["IST", "cannot be matched"]);
}

#[test]
fn a_pattern_has_the_same_century_as_detection() {
    for (year, whole) in [("49", "2049"), ("50", "1950"), ("62", "1962"), ("99", "1999")] {
        let text = format!("date,A\n31/01/{year},1.5\n");
        for format in ["%d/%m/%y", "dmy"] {
            let data = read_with(Reader::new().date_format(format), &text);
            assert_eq!(index(&data), [format!("{whole}-01-31")]);
        }
    }
    let far = read_with(Reader::new().date_format("%d/%m/%Y"), "date,A\n31/01/2062,1.5\n");
    assert_eq!(index(&far), ["2062-01-31"]);
}

#[test]
fn weekends_tell_from_which_day_a_program_counts() {
    let counted = |origin: Date, days: &[Date], more: i32| {
        let rows = days.iter().map(|&day| format!("{},1.5\n", (day - origin).get_days() + more));
        format!("date,A\n{}", rows.collect::<String>())
    };
    let days: Vec<Date> = weekdays().take(9).collect();
    let sixties: Vec<Date> = days.iter().map(|&day| day - 3000.weeks()).collect();
    for (origin, days, word) in [
        (date(1970, 1, 1), &days, "as in R"),
        (date(1960, 1, 1), &days, "SAS"),
        (date(1899, 12, 30), &sixties, "spreadsheet"),
    ] {
        let data = read(counted(origin, days, 0));
        assert_eq!(index(&data), spelled(days));
        warned(&data, &[word, "`date_format`"]);
    }
    let mac = counted(date(1904, 1, 1), &days, 0);
    assert_eq!(index(&read_with(Reader::new().date_format("serial-1904"), mac)), spelled(&days));
    let matlab = counted(date(1970, 1, 1), &days, 719_529);
    assert_eq!(index(&read_with(Reader::new().date_format("matlab"), matlab)), spelled(&days));
}
