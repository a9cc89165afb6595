//! The user's own list of what each column holds.

use super::body::Body;
use super::clock::Clock;
use super::header::Header;
use super::plan::{Plan, Series};
use super::times::time_style;
use crate::cell::date::{DAY_ZEROS, Order, Style};
use crate::cell::time::TimeStyle;
use crate::text::{nearest, shown};
use crate::{Error, Layout};

const ROLES: [&str; 10] =
    ["date", "time", "asset", "ticker", "price", "close", "open", "high", "low", "volume"];

/// The column of each role, counted from 0.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    count: usize,
    date: Option<usize>,
    pub date_styles: Vec<Style>,
    time: Option<usize>,
    time_pattern: Option<String>,
    asset: Option<usize>,
    price: Option<usize>,
    open: Option<usize>,
    /// The assets of a wide table, with their columns.
    named: Vec<(usize, String)>,
}

/// Date formats that leave the style to detection, and say which day an evening's stamp means.
pub(crate) const AS_WRITTEN: &str = "as-written";
pub(crate) const EVENING_BEFORE: &str = "evening-before";

/// The styles that a date format stands for.
pub(crate) fn date_styles(flag: &'static str, format: &str) -> Result<Vec<Style>, Error> {
    let ordered = |order| vec![Style::Calendar(order), Style::Short(order)];
    let has = |parts: &[&str]| parts.iter().any(|part| format.contains(part));
    let lower = format.to_lowercase();
    if let Some(program) = DAY_ZEROS.iter().position(|zero| zero.1 == lower) {
        return Ok(vec![if program == 0 { Style::Serial } else { Style::Days(program) }]);
    }
    match lower.as_str() {
        AS_WRITTEN | EVENING_BEFORE => Ok(Vec::new()),
        "dmy" => Ok(ordered(Order::Dmy)),
        "mdy" => Ok(ordered(Order::Mdy)),
        "ymd" => Ok(ordered(Order::Ymd)),
        "unix" => Ok(vec![Style::Epoch]),
        _ if has(&["%Y", "%y", "%F", "%D", "%s", "%G"]) && is_pattern(format) => {
            Ok(vec![Style::Pattern(format.into())])
        }
        _ => Err(Error::setting(
            flag,
            format!(
                "'{}' is no date format; write a pattern such as %d/%m/%Y, or dmy, mdy, ymd, unix, \
                 serial, serial-1904, days-since-1970, days-since-1960, matlab, as-written or evening-before",
                shown(format)
            ),
        )),
    }
}

fn is_pattern(pattern: &str) -> bool {
    let sample = jiff::Timestamp::UNIX_EPOCH.to_zoned(jiff::tz::TimeZone::UTC);
    jiff::fmt::strtime::format(pattern, &sample).is_ok()
}

impl Columns {
    pub fn parse(list: &str) -> Result<Self, Error> {
        let refuse = |reason: String| Err(Error::setting("--columns", reason));
        let mut columns = Self::default();
        for (column, entry) in list.split(',').map(str::trim).enumerate() {
            columns.count += 1;
            let (word, pattern) = match entry.split_once(':') {
                Some((word, pattern)) => (word, Some(pattern)),
                None => (entry, None),
            };
            let slot = match (word, pattern) {
                ("date", Some(pattern)) => {
                    columns.date_styles = date_styles("--columns", pattern)?;
                    &mut columns.date
                }
                ("time", Some(pattern)) if !pattern.contains('%') || !is_pattern(pattern) => {
                    return refuse(format!(
                        "'{}' is no time format; write one such as %H%M%S",
                        shown(pattern)
                    ));
                }
                ("date", None) => &mut columns.date,
                ("time", _) => {
                    columns.time_pattern = pattern.map(Into::into);
                    &mut columns.time
                }
                ("asset" | "ticker" | "symbol", None) => &mut columns.asset,
                ("price" | "close" | "return", None) => &mut columns.price,
                ("open", None) => &mut columns.open,
                ("-" | "" | "high" | "low" | "volume", None) => continue,
                _ => match nearest(word, ROLES).filter(|near| is_typo_of(word, near)) {
                    Some(near) => {
                        return refuse(format!(
                            "'{}' is no role; did you mean {near}?",
                            shown(entry)
                        ));
                    }
                    None => {
                        columns.named.push((column, entry.into()));
                        continue;
                    }
                },
            };
            if slot.replace(column).is_some() {
                return refuse(format!(
                    "{word} stands twice; write - for a column to skip, or a name for each asset"
                ));
            }
        }
        match (columns.price, columns.named.first()) {
            (None, None) => refuse(
                "no column holds values; write price for one, or a name for each asset".into(),
            ),
            (_, Some((_, name))) if columns.price.or(columns.asset).or(columns.open).is_some() => {
                refuse(format!(
                    "'{}' is no role; the roles are date, time, asset, price, open and -",
                    shown(name)
                ))
            }
            _ if columns.time.is_some() && columns.date.is_none() => {
                refuse("a time needs a date; write date for a column that holds both".into())
            }
            _ => Ok(columns),
        }
    }

    /// Fills in the plan's columns from the list, in place of detecting them.
    pub(super) fn apply(
        &self,
        plan: &mut Plan,
        file: &str,
        body: &Body,
        header: &Header,
        given: &[Style],
    ) -> Result<(), Error> {
        let (length, _) = body.usual_length();
        let filled = body.rows.iter().map(|row| row.filled()).min().unwrap_or(0);
        if !(filled..=length.max(header.names.len())).contains(&self.count) {
            let reason = format!(
                "it has {length} columns, but `columns` lists {}; write - for each column to skip",
                self.count
            );
            return Err(Error::file(file, reason));
        }
        plan.widest = plan.widest.max(self.count);
        plan.clock = self.date.map(|date| {
            let style = |column| {
                self.time_pattern
                    .clone()
                    .map_or_else(|| time_style(body, column), TimeStyle::Pattern)
            };
            Clock {
                time: self.time.map(|column| (column, style(column))),
                ..Clock::at(date, body, given)
            }
        });
        plan.asset = self.asset;
        plan.series = self.named.iter().map(|(column, name)| Series::new(name, *column)).collect();
        if let Some(price) = self.price {
            plan.series.push(Series { open: self.open, ..Series::new(&plan.stem, price) });
            plan.layout = Layout::Single;
            plan.column = Some(header.label(price));
            plan.may_be_trades = self.open.is_none();
        }
        Ok(())
    }
}

/// Assets may have any name, so only a word very near a role is taken for a mistake.
fn is_typo_of(word: &str, role: &str) -> bool {
    let edits = strsim::osa_distance(&word.to_lowercase(), role);
    let is_ticker = !word.contains(char::is_lowercase);
    let most_edits = if !is_ticker && word.len() > 3 { 1 } else { 0 };
    // LOW and OPEN are real tickers.
    edits <= most_edits && !(is_ticker && ["low", "open"].contains(&role))
}
