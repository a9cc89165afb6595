//! From the cells of a file to a list of holdings, each named once.

use std::collections::{HashMap, HashSet};

use robfolio_core::internal::text::{list, number};

use super::layout::{Amounts, Layout, is_note, no_weights};
use super::line::{Holding, Unsized};
use super::totals;
use crate::Error;
use crate::bytes::record::Record;
use crate::cell::Kind;
use crate::cell::number::{self as numbers, DecimalMark, Value};
use crate::cell::words::normalise_name;
use crate::side::headings::{self, Measure};
use crate::side::lines;
use crate::side::sheet::{Sheet, cells_of, written};
use crate::text::{shown, unescape_name};

/// Weights that miss 1 by more than this are warned of.
pub(super) const ROUNDING: f64 = 0.005;
/// No amount is larger, and sums of such ones stay finite.
const LARGEST: f64 = 1e30;
/// Any smaller amount is 0, so that quotients stay finite too.
const SMALLEST: f64 = 1e-30;

/// What a file says is held.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Statement {
    pub file: String,
    pub holdings: Vec<Holding>,
    pub unsized_lines: Vec<Unsized>,
}

struct Reading<'a> {
    sheet: &'a Sheet,
    layout: &'a Layout,
    mark: DecimalMark,
    /// Some weight has a percent sign of its own.
    has_percent_signs: bool,
    /// The line of each heading that opens a long or a short section, and whether it is short.
    sections: Vec<(usize, bool)>,
    holdings: Vec<Holding>,
    unsized_lines: Vec<Unsized>,
    notes: Vec<String>,
}

/// The statement, and the warnings about it.
pub(super) fn read(sheet: &Sheet) -> Result<(Statement, Vec<String>), Error> {
    let layout = Layout::of(sheet)?;
    let rows: Vec<&Record> = layout.rows.iter().filter(|row| !is_note(row)).collect();
    let measures: Vec<Measure> = layout.amounts.iter().map(|amounts| amounts.measure).collect();
    let mut reading = Reading {
        sheet,
        layout: &layout,
        mark: decimal_mark(sheet, &layout, &rows)?,
        has_percent_signs: false,
        sections: sections(sheet),
        holdings: Vec::new(),
        unsized_lines: Vec::new(),
        notes: layout.notes.clone(),
    };
    if let Some(&(line, _)) = reading.sections.iter().find(|&&(_, is_short)| is_short) {
        reading.notes.push(format!("the section below line {line} is read as short positions"));
    }
    for line in &layout.above {
        reading.unsized_lines.push(reading.without_amount(line, line.get(layout.names[0])));
    }
    for row in &rows {
        reading.add(row)?;
    }
    reading.notes.extend(totals::remove(&sheet.file, &mut reading.holdings, &measures)?);
    if reading.holdings.is_empty() {
        return Err(no_weights(&sheet.file));
    }
    if layout.is_guess {
        let heading = shown(&layout.amounts[0].heading);
        reading.notes.push(format!(
            "'{heading}' is its only column of numbers, and is taken for what is held"
        ));
    }
    reading.merge(&rows)?;
    let are_shares_of_one = reading.are_shares_of_one(&rows);
    if are_shares_of_one {
        reading.take_as_weights();
    }
    if measures[0] == Measure::Weight || are_shares_of_one {
        reading.scale_weights()?;
    } else {
        reading.warn_of_currencies(&rows);
        if let [Amounts { heading, .. }] = &layout.amounts[..]
            && ["amount", "balance"].contains(&normalise_name(heading).as_str())
        {
            let heading = shown(heading);
            reading
                .notes
                .push(format!("{heading} is read as money; if it counts shares, head it 'shares'"));
        }
    }
    if let Some(line) = layout.next_table {
        reading.notes.push(format!("another table begins on line {line}, and is not read"));
    }
    let Reading { holdings, unsized_lines, notes, .. } = reading;
    let warnings = sheet.warnings.iter().cloned().chain(notes.iter().map(|note| sheet.note(note)));
    Ok((Statement { file: sheet.file.clone(), holdings, unsized_lines }, warnings.collect()))
}

fn sections(sheet: &Sheet) -> Vec<(usize, bool)> {
    let headings = sheet.records.iter().filter(|record| written(record).count() == 1);
    let opened = headings.filter_map(|record| {
        let is_short = lines::opens_short_section(written(record).next()?)?;
        Some((record.line, is_short))
    });
    opened.collect()
}

/// No weight is in the thousands, so among weights alone `1,234` has a decimal comma.
fn decimal_mark(sheet: &Sheet, layout: &Layout, rows: &[&Record]) -> Result<DecimalMark, Error> {
    match &layout.amounts[..] {
        [Amounts { measure: Measure::Weight, column, .. }] => {
            sheet.decimal_mark(rows.iter().map(|row| (row.line, row.get(*column))), true)
        }
        _ => sheet.decimal_mark(cells_of(rows), false),
    }
}

impl Reading<'_> {
    fn refusal(&self, line: usize, asset: &str, reason: impl Into<String>) -> Error {
        Error::line(&self.sheet.file, line, Some(asset).filter(|asset| !asset.is_empty()), reason)
    }

    fn add(&mut self, row: &Record) -> Result<(), Error> {
        let layout = self.layout;
        let mut holding = self.named(row);
        let is_short = self.is_short(row, &holding);
        let mut unreadable = None;
        for amounts in &layout.amounts {
            let cell = row.get(amounts.column);
            let amount = match (numbers::parse(cell, self.mark), amounts.measure) {
                (Value::Plain(weight), Measure::Weight) => weight,
                (Value::Percent(weight), Measure::Weight) => {
                    self.has_percent_signs = true;
                    weight / 100.0
                }
                (Value::Plain(amount), _) => amount * headings::multiple(&amounts.heading),
                (Value::Missing, _) => continue,
                _ => f64::INFINITY,
            };
            let amount = if amount.abs() < SMALLEST { 0.0 } else { amount };
            let amount = if is_short { -amount.abs() } else { amount };
            match amounts.measure {
                _ if amount.abs() > LARGEST => {
                    unreadable = unreadable.or(Some(not_an_amount(cell, amounts)))
                }
                Measure::Weight => holding.weight = Some(amount),
                Measure::Value => holding.value = Some(amount),
                Measure::Shares => holding.shares = Some(amount),
            }
        }
        if [holding.weight, holding.value, holding.shares].iter().all(Option::is_none) {
            return self.pass_over(row, &holding);
        }
        if row.filled() > layout.width {
            let reason = "it has too many fields; head the weights' column 'weight', and do not use \
                          a decimal comma between commas";
            return Err(self.refusal(row.line, "", reason));
        }
        if let Some(reason) = unreadable.filter(|_| !lines::is_surely_total(holding.name())) {
            return Err(self.refusal(row.line, holding.name(), reason));
        }
        if let Some(Value::Plain(price)) =
            layout.price.map(|at| numbers::parse(row.get(at), self.mark))
        {
            holding.price = Some(price).filter(|&price| price > 0.0 && price <= LARGEST);
        }
        self.holdings.push(holding);
        Ok(())
    }

    /// Whether its own cell or its section makes a holding short, whatever its sign.
    fn is_short(&self, row: &Record, holding: &Holding) -> bool {
        let side = self.layout.side.map_or("", |column| row.get(column));
        let above = self.sections.partition_point(|&(line, _)| line < row.line);
        let is_in_short_section =
            self.sections[..above].last().is_some_and(|&(_, is_short)| is_short);
        let is_security = !holding.is_cash && !lines::is_surely_total(holding.name());
        headings::mentions(side, "short s sell") || (is_in_short_section && is_security)
    }

    /// A holding with its names, and no amounts yet.
    fn named(&self, row: &Record) -> Holding {
        let layout = self.layout;
        // NA and NAN are tickers, but -- and #N/A are not.
        let is_name = |cell: &&str| match Kind::of(cell) {
            Kind::Empty => false,
            Kind::Missing => cell.chars().all(char::is_alphabetic),
            _ => true,
        };
        let cells = layout.names.iter().map(|&column| row.get(column));
        let mut names: Vec<String> = cells.filter(is_name).map(unescape_name).collect();
        if names.is_empty() {
            // Cash and totals are often labelled in whichever column comes first.
            let label = written(row).find(|cell| lines::is_cash(cell) || lines::may_be_total(cell));
            names.extend(label.map(String::from));
        }
        let classes = || layout.classes.iter().map(|&column| row.get(column));
        let is_of_class = |words: &str| {
            classes().any(|class| !lines::is_cash(class) && headings::mentions(class, words))
        };
        // Funds file their futures under `Cash and/or Derivatives`.
        let is_cash_class = classes().any(lines::is_cash)
            && !is_of_class("future futures swap swaps forward forwards");
        let is_contract = |name: &String| {
            let first = name.split(' ').next().unwrap_or_default();
            headings::mentions(first, "call put") && name.contains(char::is_numeric)
        };
        let is_option =
            is_of_class("option options warrant warrants") || names.iter().skip(1).any(is_contract);
        if is_option && !names.is_empty() {
            // An option may be listed under the ticker of its underlying, and is no share of that.
            let contract = names.get(1).map_or("option", String::as_str);
            names = vec![format!("{} ({contract})", names[0])];
        }
        Holding {
            line: row.line,
            is_cash: !is_option && (is_cash_class || names.iter().any(|name| lines::is_cash(name))),
            lacks_ticker: !is_name(&row.get(layout.names[0])),
            names,
            ..Holding::default()
        }
    }

    /// A line without an amount is a heading or a note, unless it looks like a holding gone wrong.
    fn pass_over(&mut self, row: &Record, holding: &Holding) -> Result<(), Error> {
        let name = holding.name();
        if name.is_empty() || holding.is_cash || lines::is_surely_total(name) {
            return Ok(());
        }
        let passed = self.without_amount(row, name);
        let mut cells = self.layout.amounts.iter().map(|amounts| row.get(amounts.column));
        if let Some(cell) = cells.find(|cell| !cell.is_empty()) {
            let is_prose = lines::is_prose(name) || lines::is_prose(cell) || name.ends_with(':');
            if !is_prose && !name.contains(' ') {
                return Err(self.refusal(row.line, name, passed.reason));
            }
            if !is_prose {
                self.notes.push(format!("line {} is passed over: {}", row.line, passed.reason));
            }
        }
        self.unsized_lines.push(passed);
        Ok(())
    }

    fn without_amount(&self, row: &Record, name: &str) -> Unsized {
        let amounts = &self.layout.amounts[0];
        Unsized {
            line: row.line,
            name: name.into(),
            reason: not_an_amount(row.get(amounts.column), amounts),
        }
    }

    /// Adds up the lines of an asset that is held in several accounts or lots. In a plain list of
    /// weights, a second line is more likely a slip.
    fn merge(&mut self, rows: &[&Record]) -> Result<(), Error> {
        let layout = self.layout;
        let is_plain = layout.amounts[0].measure == Measure::Weight
            && rows.iter().all(|row| written(row).count() <= 2);
        let dates: HashMap<usize, &str> =
            rows.iter().filter_map(|row| Some((row.line, row.get(layout.date?)))).collect();
        let mut merged: Vec<Holding> = Vec::new();
        let mut places: HashMap<Vec<String>, usize> = HashMap::new();
        let mut repeated = Vec::new();
        for holding in std::mem::take(&mut self.holdings) {
            let name = holding.name();
            // Two bonds of one issuer may share a ticker, so every name must agree.
            let place = places.get(&holding.names).copied();
            if name.is_empty() && holding.is_empty() {
                continue;
            }
            if name.is_empty() || (place.is_some() && is_plain && !holding.is_cash) {
                let reason = "each amount needs an asset of its own; name it once";
                return Err(self.refusal(holding.line, name, reason));
            }
            let Some(place) = place else {
                places.insert(holding.names.clone(), merged.len());
                merged.push(holding);
                continue;
            };
            if dates.get(&merged[place].line) != dates.get(&holding.line) {
                let reason = "it is listed on two dates; keep the lines of one date, or remove the \
                              column of dates if they are lots to be added up";
                return Err(self.refusal(holding.line, name, reason));
            }
            merged[place].add(&holding);
            if !holding.is_cash {
                repeated.push(place);
            }
        }
        repeated.sort_unstable();
        repeated.dedup();
        if !repeated.is_empty() {
            let names = list(repeated.iter().map(|&place| shown(merged[place].name())));
            self.notes.push(format!("the lines of an asset are added up, for {names}"));
        }
        self.holdings = merged;
        Ok(())
    }

    /// A plain list of fractions that add up to 1 at most is one of weights, also when it is headed
    /// `value` or `position`, as a melted table is. Only `quantity` leaves no doubt.
    fn are_shares_of_one(&self, rows: &[&Record]) -> bool {
        let [only] = &self.layout.amounts[..] else { return false };
        let amounts = || self.holdings.iter().filter_map(|one| one.value.or(one.shares));
        only.measure != Measure::Weight
            && !headings::mentions(&only.heading, "quantity qty")
            && rows.iter().all(|row| written(row).count() <= 2)
            && amounts().any(|amount| amount.fract() != 0.0)
            && amounts().all(|amount| amount.abs() <= 2.0)
            && amounts().sum::<f64>().abs() <= 1.02
    }

    fn take_as_weights(&mut self) {
        for holding in &mut self.holdings {
            holding.weight = holding.value.take().or(holding.shares.take());
        }
        let heading = shown(&self.layout.amounts[0].heading);
        self.notes.push(format!(
            "the numbers under '{heading}' are fractions, and are read as weights; if they count \
             shares, head them 'quantity'"
        ));
    }

    /// Makes the weights fractions, and refuses or warns of other sums than 1.
    fn scale_weights(&mut self) -> Result<(), Error> {
        let weights: Vec<f64> = self.holdings.iter().filter_map(|holding| holding.weight).collect();
        let mut sum: f64 = weights.iter().sum();
        let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let mut largest = weights.iter().map(|weight| weight.abs()).fold(0.0, f64::max);
        let said = |sum: f64| format!("the weights add up to {}", number(sum));
        let is_headed_percent =
            headings::is_percent(&self.layout.amounts[0].heading) && !self.has_percent_signs;
        let is_percent = if is_headed_percent && largest <= 1.0 && gross <= 2.0 && sum <= 1.02 {
            // A spreadsheet shows 25% and stores 0.25.
            self.notes.push(format!("{}, and are taken as fractions in spite of the %", said(sum)));
            false
        } else if !is_headed_percent && (sum - 100.0).abs() <= 1.0 {
            self.notes.push(format!("{}, and are taken as percents", said(sum)));
            true
        } else {
            is_headed_percent
        };
        if is_percent {
            self.holdings
                .iter_mut()
                .flat_map(|holding| &mut holding.weight)
                .for_each(|weight| *weight /= 100.0);
            sum /= 100.0;
            largest /= 100.0;
        }
        // Each account of a statement may add up to 100% by itself. The values then tell more.
        let has_money = self.holdings.iter().all(|holding| holding.value.is_some());
        if has_money && sum > 1.5 {
            self.notes.push(format!("{}, so the values are used in their place", said(sum)));
            self.holdings.iter_mut().for_each(|holding| holding.weight = None);
        } else if sum.abs() > 2.0 || largest > 10.0 {
            let fact = if sum.abs() > 2.0 {
                said(sum)
            } else {
                format!("a weight is {}", number(largest))
            };
            let reason = format!(
                "{fact}; write shares of the portfolio, like 0.25 or 25%, or head the column \
                 'weight (%)', 'shares' or 'market value'"
            );
            return Err(Error::file(&self.sheet.file, reason));
        } else if (sum - 1.0).abs() > ROUNDING && (is_headed_percent || !is_percent) {
            self.notes.push(format!("{}, not 1", said(sum)));
        }
        Ok(())
    }

    fn warn_of_currencies(&mut self, rows: &[&Record]) {
        let Some(column) = self.layout.currency else { return };
        let mut seen = HashSet::new();
        let cells = rows.iter().map(|row| row.get(column));
        let currencies: Vec<&str> =
            cells.filter(|cell| Kind::of(cell) == Kind::Text && seen.insert(*cell)).collect();
        if currencies.len() > 1 {
            self.notes.push(format!(
                "its lines are in {}, and nothing is converted; all values and prices must be in \
                 one currency",
                list(currencies.into_iter().map(shown))
            ));
        }
    }
}

fn not_an_amount(cell: &str, amounts: &Amounts) -> String {
    let wanted = match amounts.measure {
        Measure::Weight => "a weight; write it like 0.25 or 25%",
        Measure::Value => "an amount of money",
        Measure::Shares => "a number of shares",
    };
    format!("'{}' is not {wanted}", shown(cell))
}
