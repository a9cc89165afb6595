//! The spellings of dates, and telling day from month.

use robfolio_io::Reader;

use crate::support::*;

fn table(dates: &[&str]) -> String {
    dates.iter().fold("date;A\n".into(), |text, date| text + date + ";1.5\n")
}

fn index(reader: Reader, dates: &[&str]) -> Vec<String> {
    read_with(reader, table(dates)).index.unwrap().iter().map(ToString::to_string).collect()
}

#[test]
fn usual_spellings() {
    let patterns = [
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%Y%m%d",
        "%y%m%d",
        "%d%m%Y",
        "%m%d%Y",
        "%d.%m.%Y",
        "%-d.%-m.%Y",
        "%d. %m. %Y",
        "%d/%m/%y",
        "%m/%d/%y",
        "%-m/%-d/%Y",
        "%d-%b-%y",
        "%d%b%Y",
        "%b %-d, %Y",
        "%A, %B %-d, %Y",
        "%-d %B %Y",
        "%Y-%b-%d",
        "%FT00:00:00Z",
        "%F 00:00",
        "%F 17:30:00+01:00",
        "%a, %d %b %Y 00:00:00 GMT",
        "%a %b %d 00:00:00 UTC %Y",
        "%a %b %e 00:00:00 %Y",
        "%-m/%-d/%Y 12:00:00 AM",
        "%Y年%m月%d日",
        "'%F",
    ];
    let spelled = |pattern: &str| {
        let dates: Vec<String> =
            weekdays().take(25).map(|day| day.strftime(pattern).to_string()).collect();
        table(&dates.iter().map(String::as_str).collect::<Vec<_>>())
    };
    all_read_as(&daily([1.5; 25]), patterns.map(spelled));
}

#[test]
fn numbers_and_foreign_names() {
    let pairs = [
        ["1610496000", "1610582400"],
        ["1610496000000", "1610582400000"],
        ["1610496000000000000", "1610582400000000000"],
        ["44209", "44210"],
        ["44,209", "44,210"],
        ["20 210 113", "20 210 114"],
        ["20.210.113", "20.210.114"],
        ["44209.0", "44210.0"],
        ["20210113.0", "20210114.0"],
        ["13 sty 2021", "14 sty 2021"],
        ["13. Januar 2021", "14. Januar 2021"],
        ["13 janv. 2021", "14 janv. 2021"],
        ["January 13th, 2021", "January 14th, 2021"],
    ];
    all_read_as("date,A\n2021-01-13,1.5\n2021-01-14,1.5\n", pairs.map(|pair| table(&pair)));
}

#[test]
fn a_period_stands_for_its_last_day() {
    let months = [
        ["2021-03", "2021-06"],
        ["202103", "202106"],
        ["Mar 2021", "Jun 2021"],
        ["Mar-21", "Jun-21"],
        ["2021M03", "2021M06"],
        ["2021Q1", "2021Q2"],
        ["03/2021", "06/2021"],
    ];
    all_read_as("date,A\n2021-03-31,1.5\n2021-06-30,1.5\n", months.map(|pair| table(&pair)));
    assert_eq!(index(Reader::new(), &["2020", "2021"]), ["2020-12-31", "2021-12-31"]);
}

#[test]
fn order_settles_day_and_month() {
    let dates = ["11/01/2021", "12/01/2021", "01/02/2021"];
    assert_eq!(index(Reader::new(), &dates), ["2021-01-11", "2021-01-12", "2021-02-01"]);
    let dates = ["02/01/2021", "01/12/2021", "01/11/2021"];
    assert_eq!(index(Reader::new(), &dates), ["2021-01-11", "2021-01-12", "2021-02-01"]);
}

#[test]
fn a_real_doubt_is_refused_until_settled() {
    let dates = ["01/02/2021", "01/03/2021", "01/04/2021"];
    refused(table(&dates), &["line 2", "2021-02-01", "2021-01-02", "`date_format`"]);
    assert_eq!(index(Reader::new().date_format("dmy"), &dates)[0], "2021-02-01");
    assert_eq!(index(Reader::new().date_format("%m/%d/%Y"), &dates)[0], "2021-01-02");
    refused_with(Reader::new().date_format("DD/MM"), table(&dates), &["`date_format`", "%d/%m/%Y"]);
}

#[test]
fn the_last_row_can_settle_it() {
    let minutes = (0..900).map(|minute| format!("01/02/2021 {}:{:02}", minute / 60, minute % 60));
    let dates: Vec<String> = minutes.chain(["01/13/2021 9:00".into()]).collect();
    let dates: Vec<&str> = dates.iter().map(String::as_str).collect();
    assert_eq!(index(Reader::new(), &dates)[1], "2021-01-02T00:01:00");
}

#[test]
fn mixed_or_impossible_dates_are_refused() {
    refused(table(&["13/01/2021", "14/01/2021", "01/15/2021"]), &["line 4", "01/15/2021"]);
    refused(table(&["2021-02-27", "2021-02-30", "2021-03-01"]), &["line 3", "2021-02-30"]);
    refused(table(&["2021-02-30", "2021-03-01", "2021-03-02"]), &["line 2", "2021-02-30"]);
    refused(table(&["2021-03-01", "", "2021-03-03"]), &["line 3", "no date"]);
    refused(table(&["2021-03-01", "########", "2021-03-03"]), &["line 3", "date"]);
    refused(table(&["########", "########", "########"]), &["line 2", "date"]);
}

#[test]
fn spreadsheets_that_dropped_digits_of_unix_times_are_refused() {
    refused(table(&["1.61E+12", "1.61E+12", "1.62E+12"]), &["line 2", "1.61E+12"]);
}

#[test]
fn yearly_rows_with_short_years_are_not_the_days_of_one_month() {
    let read_years = |start: &str| {
        let dates = Vec::from_iter((5..24).map(|year| format!("{start}{year:02}")));
        let data = read_with(Reader::new(), table(&Vec::from_iter(dates.iter().map(|d| &**d))));
        let is_doubted = data.warnings.iter().any(|warning| warning.contains("`date_format`"));
        (data.index.unwrap()[18].to_string(), is_doubted)
    };
    assert_eq!(read_years("31-Dec-"), ("2023-12-31".into(), false));
    assert_eq!(read_years("31 Dec "), ("2023-12-31".into(), false));
    assert_eq!(read_years("01-Jan-"), ("2023-01-01".into(), false));
    assert_eq!(read_years("31/12/"), ("2023-12-31".into(), true));
    // These are as likely the days of a market that never closes.
    assert_eq!(read_years("15/03/"), ("2015-03-23".into(), true));
}
