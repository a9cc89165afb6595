//! Files of portfolio weights.

use std::collections::{HashMap, HashSet};

use robfolio_core::internal::text::number;

use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::Kind;
use crate::cell::number::{self as numbers, DecimalMark, DecimalVotes, Value};
use crate::cell::words::{Role, normalise_name, role};
use crate::detect::sample::FirstLines;
use crate::text::{printable, shown, unescape_name};
use crate::{Error, Source, limits};

const WEIGHT_WORDS: [&str; 8] =
    ["weight", "weights", "allocation", "holding", "share", "waga", "gewicht", "poids"];

/// The weights that are held now.
///
/// ```
/// use robfolio_io::{Holdings, Source};
///
/// let held = Holdings::read(&Source::bytes("held.csv", "asset;weight\nB;62,5%\nA;37,5%\n"))?;
/// assert_eq!(held.weights_of(&["A".into(), "B".into(), "C".into()])?, [0.375, 0.625, 0.0]);
/// # Ok::<(), robfolio_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Holdings {
    /// The assets, in the file's order.
    pub assets: Vec<String>,
    /// Their weights, as fractions.
    pub weights: Vec<f64>,
    /// What looks suspicious.
    pub warnings: Vec<String>,
}

/// A line, the asset that it names and the text of its weight.
type Entry<'a> = (usize, &'a str, &'a str);

impl Holdings {
    /// Reads an asset and its weight on each line (among other columns, under the header `weight`),
    /// or a line of assets above a line of weights. Weights are fractions, or percents.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, an asset is unnamed or named twice, a weight is not a number, or
    /// the sum is neither within ±2 nor near 100.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let file = source.name();
        let records = records(&Document::open(source, None)?)?;
        let mut entries = match entries_across(&records) {
            Some(entries) => entries,
            None => entries_down(file, &records)?,
        };
        entries.retain(|(_, asset, _)| !["Total", "total", "Sum", "sum"].contains(asset));
        let mut holdings = Self { assets: Vec::new(), weights: Vec::new(), warnings: Vec::new() };
        let mark = decimal_mark(&entries);
        let mut seen = HashSet::new();
        for (line, asset, text) in entries {
            let refuse = |reason: String| Err(Error::line(file, line, Some(asset), reason));
            if asset.is_empty() || !seen.insert(asset) {
                return refuse("each weight needs an asset of its own; name it once".into());
            }
            holdings.assets.push(unescape_name(asset));
            let weight = match numbers::parse(text, mark) {
                Value::Plain(weight) => weight,
                Value::Percent(weight) => weight / 100.0,
                _ => {
                    let text = shown(text);
                    return refuse(format!("'{text}' is not a weight; write it like 0.25 or 25%"));
                }
            };
            holdings.weights.push(weight);
        }
        holdings.check_sum(file)?;
        Ok(holdings)
    }

    /// The weight of each of `assets`, zero if it is not held. Case matters only to break a tie.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownAsset`] if any other asset is held.
    pub fn weights_of(&self, assets: &[String]) -> Result<Vec<f64>, Error> {
        let mut places: HashMap<String, usize> =
            assets.iter().map(|name| name.to_lowercase()).zip(0..).collect();
        places.extend(assets.iter().cloned().zip(0..));
        let mut weights = vec![0.0; assets.len()];
        for (asset, &weight) in self.assets.iter().zip(&self.weights) {
            if weight == 0.0 {
                continue;
            }
            let place = places.get(asset).or_else(|| places.get(&asset.to_lowercase()));
            let Some(&place) = place else {
                let hint = crate::text::hint(asset, assets);
                let hint = format!("it is in `holdings` but not in the data; {hint}");
                return Err(Error::UnknownAsset { asset: asset.clone(), hint });
            };
            weights[place] += weight;
        }
        Ok(weights)
    }

    /// Converts weights that add up to about 100 from percents, and refuses or warns of other sums
    /// than 1.
    fn check_sum(&mut self, file: &str) -> Result<(), Error> {
        let sum: f64 = self.weights.iter().sum();
        let said = format!("the weights add up to {}", number(sum));
        if (sum - 100.0).abs() <= 1.0 {
            self.weights.iter_mut().for_each(|weight| *weight /= 100.0);
            self.warnings.push(format!("{}: {said}, and are taken as percents", printable(file)));
        } else if !(-2.0..=2.0).contains(&sum) {
            return Err(Error::file(
                file,
                format!("{said}; write shares of the portfolio, like 0.25 or 25%"),
            ));
        } else if (sum - 1.0).abs() > 0.005 {
            self.warnings.push(format!("{}: {said}, not 1", printable(file)));
        }
        Ok(())
    }
}

/// The decimal mark of the weights. No weight is in the thousands, so `1,234` has a decimal comma.
fn decimal_mark(entries: &[Entry]) -> DecimalMark {
    let mut votes = DecimalVotes::default();
    for (_, _, weight) in entries {
        votes.add(weight);
    }
    let has_comma = votes.doubtful.as_ref().is_some_and(|field| field.contains(','));
    let fallback = if has_comma { DecimalMark::Comma } else { DecimalMark::Point };
    votes.winner().unwrap_or(fallback)
}
/// The lines that are not empty, a comment or a spreadsheet's `sep=` directive.
fn records(document: &Document) -> Result<Vec<Record>, Error> {
    let dialect = FirstLines::read(document)?.dialect;
    let mut lines = document.lines()?;
    let mut records = Vec::new();
    let mut fields = 0;
    while let Some((line, text)) = lines.next()? {
        let mut record = Record::default();
        record.split(&document.name, line, &text, dialect)?;
        limits::ASSETS.check(&document.name, line)?;
        fields += record.len();
        limits::ASSETS.check(&document.name, fields / 100)?;
        if record.filled() > 0 && !record.get(0).starts_with('#') && !text.starts_with("sep=") {
            records.push(record);
        }
    }
    Ok(records)
}

fn numbers_in(record: &Record) -> usize {
    record.fields().filter(|field| Kind::of(field) == Kind::Number).count()
}

fn weight_column(record: &Record) -> Option<usize> {
    record.fields().position(|name| WEIGHT_WORDS.contains(&normalise_name(name).as_str()))
}

/// A line of assets above a line of weights, which may begin with a date or a label.
fn entries_across(records: &[Record]) -> Option<Vec<Entry<'_>>> {
    let [above @ .., names, weights] = records else { return None };
    let skipped = usize::from(Kind::of(weights.get(0)) != Kind::Number);
    let is_labelled =
        skipped == 0 || names.get(0).is_empty() || role(names.get(0)) == Some(Role::Date);
    let is_list = weight_column(names).is_some() || (numbers_in(names) > 0 && names.filled() == 2);
    if is_list
        || !is_labelled
        || weights.filled() <= skipped
        || above.iter().any(|line| line.filled() > 1)
    {
        return None;
    }
    let columns = skipped..names.filled().max(weights.filled());
    Some(columns.map(|column| (weights.line, names.get(column), weights.get(column))).collect())
}

/// An asset and its weight on each line.
fn entries_down<'a>(file: &str, records: &'a [Record]) -> Result<Vec<Entry<'a>>, Error> {
    let first = records.iter().position(|record| record.filled() > 1 && numbers_in(record) > 0);
    let first = first.ok_or_else(|| {
        Error::file(file, "it has no weights; write an asset and its weight on each line")
    })?;
    let last = records.iter().rposition(|record| record.filled() > 1).unwrap_or(first);
    let header = records[..first]
        .iter()
        .rposition(|record| record.filled() > 1 && weight_column(record).is_some());
    let rows = &records[header.map_or(first, |header| header + 1)..=last];
    let header = header.map(|header| &records[header]);
    let width = header.map_or(2, Record::filled);
    if let Some(long) = rows.iter().find(|row| row.filled() > width) {
        let reason = "it has too many fields; head the weights' column 'weight', and do not use \
                 a decimal comma between commas";
        return Err(Error::line(file, long.line, None, reason));
    }
    let weight = header.and_then(weight_column).unwrap_or(1);
    let named = |wanted| header?.fields().position(|name| role(name) == Some(wanted));
    let asset = named(Role::Ticker).or(named(Role::Name)).unwrap_or(usize::from(weight == 0));
    Ok(rows.iter().map(|row| (row.line, row.get(asset), row.get(weight))).collect())
}
