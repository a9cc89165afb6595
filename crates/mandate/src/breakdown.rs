//! A portfolio as the columns of the asset table see it.

use crate::Universe;
use crate::table::Column;

/// A portfolio, split by one column of labels.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Breakdown {
    /// The column's heading.
    pub column: String,
    /// Its labels in the table's order, and last the assets without one, if there are any.
    pub groups: Vec<Group>,
}

/// The assets that share a label.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// The label, or `None` for the assets that have none.
    pub label: Option<String>,
    /// Their summed weight.
    pub weight: f64,
    /// Their summed share of the variance.
    pub risk_contribution: f64,
    /// Their summed weight in the benchmark, if the table has one.
    pub benchmark: Option<f64>,
}

/// Σwᵢxᵢ for one column of numbers, such as a portfolio's beta.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Exposure {
    /// The column's heading.
    pub column: String,
    /// The portfolio's exposure, or `None` if an asset that it holds has no number.
    pub value: Option<f64>,
    /// The same for the benchmark, if the table has one.
    pub benchmark: Option<f64>,
}

/// A weight below this is a solver's rounding, and not a holding.
const DUST: f64 = 1e-8;

impl Universe {
    /// The weights and the shares of risk, summed by each column of labels. A column in which no
    /// two assets share a label, such as their full names, is passed over. Assets beyond the end of
    /// either list count as 0.
    pub fn breakdowns(&self, weights: &[f64], risk_contributions: &[f64]) -> Vec<Breakdown> {
        let is_grouping = |column: &&Column| {
            !column.is_numeric() && column.groups().iter().any(|group| group.rows.len() > 1)
        };
        let columns = self.table.columns.iter().filter(is_grouping);
        columns.map(|column| self.breakdown(column, weights, risk_contributions)).collect()
    }

    fn breakdown(&self, column: &Column, weights: &[f64], risks: &[f64]) -> Breakdown {
        let group = |label: Option<&str>, assets: &[usize], rows: &[usize]| Group {
            label: label.map(Into::into),
            weight: sum_at(weights, assets),
            risk_contribution: sum_at(risks, assets),
            benchmark: self.benchmark_by_row.as_ref().map(|benchmark| sum_at(benchmark, rows)),
        };
        let mut groups = Vec::new();
        for labelled in column.groups() {
            let assets: Vec<usize> =
                labelled.rows.iter().filter_map(|&row| self.places[row]).collect();
            groups.push((group(Some(labelled.label), &assets, &labelled.rows), assets.len()));
        }
        let cells = self.entries(column).enumerate();
        let unlabelled = cells.filter(|(_, entry)| entry.is_none_or(|entry| entry.is_empty()));
        let assets: Vec<usize> = unlabelled.map(|(asset, _)| asset).collect();
        let rows: Vec<usize> =
            (0..column.entries.len()).filter(|&row| column.entries[row].is_empty()).collect();
        groups.push((group(None, &assets, &rows), assets.len()));
        groups.retain(|(group, assets)| *assets > 0 || group.benchmark.is_some_and(|b| b != 0.0));
        let groups = groups.into_iter().map(|(group, _)| group).collect();
        Breakdown { column: column.heading.clone(), groups }
    }

    /// The exposure to each column of numbers that has no meaning of its own.
    pub fn exposures(&self, weights: &[f64]) -> Vec<Exposure> {
        let exposure = |column: &Column| {
            let by_asset = self.entries(column).map(|entry| entry?.number);
            let by_row = column.entries.iter().map(|entry| entry.number);
            let benchmark = self.benchmark_by_row.as_ref();
            Exposure {
                column: column.heading.clone(),
                value: weighted_sum(weights, by_asset),
                benchmark: benchmark.and_then(|weights| weighted_sum(weights, by_row)),
            }
        };
        let columns = self.table.columns.iter();
        columns
            .filter(|column| column.known.is_none() && column.is_numeric())
            .map(exposure)
            .collect()
    }
}

fn sum_at(values: &[f64], places: &[usize]) -> f64 {
    // An empty sum is −0, which adding 0 turns into 0.
    places.iter().filter_map(|&place| values.get(place)).sum::<f64>() + 0.0
}

fn weighted_sum(weights: &[f64], numbers: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let mut sum = 0.0;
    for (weight, number) in weights.iter().zip(numbers) {
        match number {
            Some(number) => sum += weight * number,
            None if weight.abs() < DUST => {}
            None => return None,
        }
    }
    Some(sum)
}
