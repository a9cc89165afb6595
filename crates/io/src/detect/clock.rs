//! Which columns say when a row was.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::body::Body;
use super::header::Header;
use super::shapes::{no_stamps, points};
use super::times::{time_column, time_style};
use crate::bytes::record::Record;
use crate::cell::date::{Moment, Order, SERIAL_1904, Style};
use crate::cell::time::TimeStyle;
use crate::cell::words::{Role, normalise_name};
use crate::cell::{Kind, is_digits, ungrouped, whole_digits};
use crate::impostor::are_dates;

/// The columns that give a row's date and time, and how they are written.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    /// The column of dates, or the columns of years, months and perhaps days. None at all if the
    /// file's name gives the date.
    pub date: Vec<usize>,
    /// That date, as the name writes it.
    pub named_day: Option<String>,
    /// The columns of dates of further tables that stand beside the first.
    pub beside: Vec<usize>,
    /// Whether serial numbers among those count from 1904.
    pub is_1904: bool,
    /// The ways in which the dates can be read. Once they are settled there is one.
    pub styles: Vec<Style>,
    /// The column of times of day, if they have their own.
    pub time: Option<(usize, TimeStyle)>,
}

impl Clock {
    /// A row's date as text. Separate columns of years, months and days are joined by hyphens.
    pub fn text<'a>(&'a self, record: &'a Record) -> Cow<'a, str> {
        if let Some(day) = &self.named_day {
            return day.as_str().into();
        }
        if self.date.len() > 1 {
            return self
                .date
                .iter()
                .map(|&column| record.get(column))
                .collect::<Vec<_>>()
                .join("-")
                .into();
        }
        let mut dates = self.date.iter().chain(&self.beside).map(|&column| record.get(column));
        dates.find(|date| !date.is_empty()).unwrap_or("").into()
    }

    /// Reads a date. A sheet may leave the dates of tables that stand beside the first as serials.
    pub fn day(&self, text: &str) -> Option<Moment> {
        let style = if self.is_1904 { &SERIAL_1904 } else { &Style::Serial };
        let serial = || style.parse(text).filter(|_| !self.beside.is_empty());
        self.styles[0].parse(text).or_else(serial)
    }

    /// Sets the time of day, if it has a column of its own.
    pub fn timed(&self, day: Moment, record: &Record) -> Option<Moment> {
        match &self.time {
            Some((column, style)) => {
                Moment::at(day.stamp.midnight(), style.parse(record.get(*column))?)
            }
            None => Some(day),
        }
    }

    pub fn moment(&self, record: &Record) -> Option<Moment> {
        self.timed(self.day(&self.text(record))?, record)
    }

    /// The clock with the style that reads most rows, for use before the dates are settled.
    pub(super) fn likeliest(&self, body: &Body) -> Self {
        let readable = |style: &&Style| {
            body.rows.iter().filter(|row| style.parse(&self.text(row)).is_some()).count()
        };
        let styles = self.styles.iter().rev().max_by_key(readable).cloned().into_iter().collect();
        Self { styles, ..self.clone() }
    }

    pub fn uses(&self, column: usize) -> bool {
        self.date.contains(&column)
            || self.beside.binary_search(&column).is_ok()
            || self.time.as_ref().is_some_and(|(time, _)| *time == column)
    }

    /// The clock of a table; `given` are the styles that the user allows, if the user said.
    pub(super) fn find(body: &Body, header: &Header, given: &[Style]) -> Option<Self> {
        let named = |words: &[&str]| {
            (0..header.names.len().min(8))
                .find(|&column| words.contains(&normalise_name(header.name(column)).as_str()))
        };
        // Y, M and D are tickers too, so these names count only above such numbers.
        let brief = |words: &[&str], range: RangeInclusive<u32>| {
            let fits = |cell: &str| cell.parse().is_ok_and(|number| range.contains(&number));
            named(words).filter(|&column| body.cells(column).all(fits))
        };
        let year = named(&["year", "rok", "jahr"])
            .or_else(|| brief(&["y", "yr", "yyyy", "annee", "ano", "anno"], 1800..=2200));
        let month = named(&["month", "miesiac", "monat"])
            .or_else(|| brief(&["m", "mo", "mm", "mon", "mois", "mes", "mese"], 1..=12));
        let day = named(&["day", "dzien", "tag"])
            .or_else(|| brief(&["d", "dd", "dy", "jour", "dia", "giorno"], 1..=31));
        let mut clock = match (body.columns_of(Kind::Date).next(), (year, month)) {
            (None, (Some(year), Some(month))) if named(&["date"]).is_none() => {
                let date = [year, month].into_iter().chain(day).collect();
                Self {
                    date,
                    named_day: None,
                    beside: Vec::new(),
                    is_1904: false,
                    styles: vec![Style::Calendar(Order::Ymd)],
                    time: None,
                }
            }
            _ => Self::at(date_column(body, header, given)?, body, given),
        };
        // The better-named column of dates may be that of a table further to the right.
        if let Some(first) = body.columns_of(Kind::Date).next().map(|at| Self::at(at, body, given))
            && first.begins_another_table(clock.date[0], body, header)
        {
            clock = first;
        }
        let date = clock.date[0];
        let is_twin = |&column: &usize| {
            column > date + 1
                && body.kind(column) == body.kind(date)
                && normalise_name(header.name(column)) == normalise_name(header.name(date))
        };
        let is_plain = body.kind(date) == Kind::Date || header.role(date) == Some(Role::Date);
        let is_beside = |column: &usize| {
            (is_plain && is_twin(column)) || clock.begins_another_table(*column, body, header)
        };
        clock.beside = (0..body.kinds.len()).filter(is_beside).collect();
        clock.time = time_column(body, header, date, &clock.styles)
            .map(|column| (column, time_style(body, column)));
        Some(clock)
    }

    /// Whether a column dates the one after it, whatever its name. Dates of maturity or of payment
    /// do not: they repeat, or the figure after them is a field of the first table's asset.
    fn begins_another_table(&self, column: usize, body: &Body, header: &Header) -> bool {
        let &[date] = &self.date[..] else { return false };
        if column <= date + 1 || body.kind(column + 1) != Kind::Number {
            return false;
        }
        let is_own_field = header.role(column + 1).is_some_and(Role::is_field)
            && header.name(column + 1) != header.name(date + 1);
        let is_numbers = body.kind(column) == Kind::Number;
        let may_be_dates = body.kind(column) == Kind::Date
            || (is_numbers && are_dates(&points(body, column, &no_stamps(body)), false));
        if is_own_field || !may_be_dates || body.kind(date + 1) != Kind::Number {
            return false;
        }
        // Numbers must not be a second spelling of each row's one date.
        let is_paired = !is_numbers
            || header.name(column).is_empty()
            || header.name(column).to_lowercase().contains("dat");
        let is_ordered = |style: &Style| {
            let days: Option<Vec<_>> =
                body.cells(column).map(|cell| Some(style.parse(cell)?.stamp)).collect();
            days.is_some_and(|days| {
                days.len() > 1
                    && (days.is_sorted_by(|a, b| a < b) || days.is_sorted_by(|a, b| a > b))
            })
        };
        is_paired && self.styles.iter().chain([&Style::Serial]).any(is_ordered)
    }

    /// The clock whose dates are in one column, without a column of times.
    pub(super) fn at(column: usize, body: &Body, given: &[Style]) -> Self {
        Self {
            date: vec![column],
            named_day: None,
            beside: Vec::new(),
            is_1904: false,
            styles: styles(body, column, given),
            time: None,
        }
    }
}

/// The column of dates: the first that passes a test, from the surest test to the weakest.
fn date_column(body: &Body, header: &Header, given: &[Style]) -> Option<usize> {
    let is_named = |&column: &usize| matches!(header.role(column), Some(Role::Date | Role::Time));
    let written = || body.columns_of(Kind::Date);
    let is_date = |&column: &usize| header.role(column) == Some(Role::Date);
    let is_numeric_date = |&column: &usize| {
        let is_long = column < 32
            && body.rows.len() >= 5
            && body.cells(column).all(|cell| cell.len() >= 8 && is_digits(cell));
        let may_be = is_named(&column)
            || column == 0
            || is_long
            || (header.name(column).is_empty() && column < 5);
        may_be
            && styles(body, column, given)
                .iter()
                .any(|style| holds_dates(style, body, column, header, !given.is_empty()))
    };
    let numeric = || body.columns_of(Kind::Number).filter(is_numeric_date);
    let unreadable = || {
        let is_claimed = |column: &usize| is_date(column) && !body.is_counter(*column);
        body.columns_of(Kind::Text).chain(body.columns_of(Kind::Number).take(1)).find(is_claimed)
    };
    let has_dates_by_value = |&column: &usize| {
        let reads = |style: &Style| body.cells(column).all(|cell| style.parse(cell).is_some());
        are_dates(&points(body, column, &no_stamps(body)), false)
            && body.columns_of(Kind::Number).nth(1).is_some()
            && styles(body, column, given).iter().any(reads)
    };
    // Prefer a name, and avoid a counter: the serial numbers of trades can pass for Unix times.
    let weakness = |&column: &usize| {
        let is_counter = body.is_counter(column) && !body.cells(column).all(|cell| cell.len() == 8);
        (!is_named(&column), is_counter)
    };
    written()
        .find(is_named)
        .or_else(|| numeric().find(is_date))
        .or_else(|| written().next())
        .or_else(|| numeric().min_by_key(weakness))
        .or_else(|| body.columns_of(Kind::Number).take(32).find(has_dates_by_value))
        // A column that is named as dates is taken even if unreadable, so that it is reported.
        .or_else(unreadable)
}

/// The styles to try on a column, judged by its usual cell.
fn styles(body: &Body, column: usize, given: &[Style]) -> Vec<Style> {
    let cells: Vec<&str> = body.cells(column).collect();
    let usual = cells.get(cells.len() / 2).copied().unwrap_or("");
    // 44.690 is a price far more often than a day.
    let digits = ungrouped(usual).filter(|digits| digits.len() >= 8 || !usual.contains('.'));
    let usual = digits.as_deref().unwrap_or(usual);
    let leading_digits = usual.bytes().take_while(u8::is_ascii_digit).count();
    // One format may be given for several files, of which some need none.
    let is_iso =
        matches!(leading_digits, 4 | 8) && Style::Calendar(Order::Ymd).parse(usual).is_some();
    if !given.is_empty() && (!is_iso || given.iter().any(|style| style.parse(usual).is_some())) {
        return given.to_vec();
    }
    let calendar = Order::ALL.map(Style::Calendar).to_vec();
    match leading_digits {
        _ if body.kind(column) != Kind::Number => calendar,
        1 if usual.contains('e') => {
            vec![if Style::Serial.parse(usual).is_some() { Style::Serial } else { Style::Epoch }]
        }
        4 if whole_digits(usual).is_some() => vec![Style::Year],
        // Six days in turn never all end in 1 to 4.
        5 if cells.iter().collect::<HashSet<_>>().len() >= 6
            && cells.iter().all(|cell| Style::Quarter.parse(cell).is_some()) =>
        {
            vec![Style::Quarter]
        }
        5 => vec![Style::Serial],
        6 => Order::ALL.map(Style::Short).into_iter().chain([Style::Month]).collect(),
        12 | 14 if Style::Calendar(Order::Ymd).parse(usual).is_some() => calendar,
        9.. => vec![Style::Epoch],
        _ => calendar,
    }
}

/// Whether a column of numbers holds dates in `style`. The less its name says, the more its values
/// must look like dates: nearly all readable, in order, and in small steps.
fn holds_dates(style: &Style, body: &Body, column: usize, header: &Header, is_given: bool) -> bool {
    let cells = || body.cells(column).filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
    let days: Vec<i64> = cells()
        .filter_map(|cell| style.parse(cell))
        .map(|moment| moment.stamp.day_number())
        .collect();
    let is_date = header.role(column) == Some(Role::Date);
    let tenths_readable = if is_date { 5 } else { 9 };
    if days.is_empty() || 10 * days.len() < tenths_readable * cells().count() {
        return false;
    }
    let steps =
        |test: &dyn Fn(i64) -> bool| days.windows(2).filter(|pair| test(pair[1] - pair[0])).count();
    // Whether 90% of the steps go one way, by at most so many days.
    let is_ordered = |most: i64| {
        let forward = steps(&|step| (0..=most).contains(&step));
        let backward = steps(&|step| (-most..=0).contains(&step));
        10 * forward.max(backward) >= 9 * (days.len() - 1)
    };
    let is_unnamed = header.name(column).is_empty();
    match style {
        _ if is_date || is_given => true,
        Style::Calendar(_) => cells().all(|cell| !cell.contains(['.', ','])),
        // From about 1980 to 2052.
        Style::Epoch => is_ordered(366) && days.iter().all(|day| (3650..30_000).contains(day)),
        Style::Serial if header.role(column) == Some(Role::Time) => is_ordered(366),
        Style::Serial => {
            is_unnamed
                && column == 0
                && days.len() >= 8
                && is_ordered(31)
                && days[0] != days[days.len() - 1]
        }
        Style::Year => is_unnamed && body.is_counter(column) && days.len() > 1,
        _ => is_unnamed && is_ordered(93),
    }
}
